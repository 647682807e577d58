"""The grammar of `random_python` for strings, enums, records, nested collections, bits and `try`.

Its further holes: W string, E enum, F flag, P NamedTuple, R mutable dataclass, Q list of integers
that may be inside another value, G list of such lists, and X class of exceptions.
"""

TEMPLATE = """
import copy
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field, replace
from enum import Enum, Flag, IntEnum, auto
from typing import Literal, NamedTuple
from bridge import *

class Hue(Enum):
    RED = 0
    GREEN = 5
    BLUE = 2

    @property
    def next(self):
        return NEXT[self]

class Level(IntEnum):
    LOW = 0
    HIGH = 2

class Bit(Flag):
    A = auto()
    C = auto()
    AC = A | C
    H = auto()

class Point(NamedTuple):
    at: int
    name: str = "a"

    def moved(self, by):
        return self._replace(at=self.at + by)

@dataclass(frozen=True, order=True)
class Key:
    name: str
    rank: int = 0

@dataclass
class Box:
    size: int = 1
    items: list[int] = field(default_factory=list)

    def grow(self, by):
        self.size += by
        return self.size

class Oops(KeyError):
    pass

NEXT = {{Hue.RED: Hue.GREEN, Hue.GREEN: Hue.BLUE}}
MOVES = {{Hue.RED: {{Hue.BLUE}}, Hue.GREEN: set(), Hue.BLUE: {{Hue.RED, Hue.BLUE}}}}
COSTS = {{(Hue.RED, True): 1, (Hue.RED, False): 0, (Hue.BLUE, True): 2}}
ROWS = {{0: [1], 1: []}}

class M(Model):
    n: int
    text: str
    mode: Literal["a", "ab", 0]
    hue: Hue
    level: Level
    bits: Bit
    point: Point
    key: Key | None
    box: Box
    boxes: dict[int, Box]
    lists: dict[int, list[int]]
    grid: list[list[int]]
    mixed: list[int] | str | None
    pair: tuple[int, list[int]]
    groups: defaultdict[int, list[int]]
    totals: defaultdict[str, int]
    counts: Counter[int]
    queue: deque[int]
    row: tuple[int, ...]
    cliques: set[frozenset[int]]

    def _row(self, k):
        return self.lists[k]

    def run(self, x: int, y: int, w: str, e: Hue, f: Bit, p: Point, fs: frozenset[int]):
        q, r, g = [x], Box(), [[y]]
{body}
        return x, y, w, e, f, p, tuple(q), r.size, tuple(r.items), copy.deepcopy(g)
"""
BASE = {
    "I": "x; y; self.n; 0; 1; -1; 2 ;; I + I; I - I; I // I; I if B else I",
    "B": "x < y; x == 0 ;; I < I; I == I; not B; B and B",
    "X": "KeyError; IndexError; ValueError; LookupError; (Oops, TypeError); Exception ;; Oops",
    "Z": "x = I; y = I; self.n = I ;; if B:\\n Z\\nelse:\\n Z; Z\\nZ; for y in (I, I):\\n Z",
}
STRINGS = {
    "I": "len(w) ;; len(W)",
    "B": """not w ;; W == W; W < W; W >= W; W in W; W.startswith(W); W.endswith((W, W)); not W;
        self.mode == W; self.mode == B; isinstance(self.mode, str); W in ('a', 'b');
        bool(self.mode)""",
    "W": """w; self.text; ''; 'a'; 'ab' ;; W + W; W[I]; W[I:]; W[:I]; W[I:I]; W or W; W * 2;
        f'{w}-{self.text}'; W.removeprefix(W); W.removesuffix(W); '/'.join([W, W]); max(W, W);
        str(W); self.mode if isinstance(self.mode, str) else W""",
    "Z": """w = W; self.text += W; self.totals[W] += I; x = self.totals[W] ;;
        match W:\\n case 'a' | '':\\n  Z\\n case [_]:\\n  Z\\n case str(w):\\n  Z""",
}
ENUMS = {
    "I": """e.value; f.value; self.level ;; E.value; F.value; len(F); self.level * I;
        Level(I).value; len(Hue)""",
    "B": """e is Hue.RED ;; E is E; E != E; E in (E, E); bool(E); not F; F in F; F == F; F is F;
        self.level == I; self.level is Level.LOW; not self.level; E == I; isinstance(E, Hue);
        E.name == 'RED'; E in MOVES[E]; E in MOVES.get(NEXT.get(E), ());
        COSTS[E, B] > I; COSTS.get((E, B)) is None; F.name == 'A|H'; not F.name;
        self.level == B; any(h.value == I for h in Hue)""",
    "E": """e; self.hue; Hue.RED; Hue.BLUE ;; Hue(I); E.next; NEXT.get(E, E);
        Hue[E.name]; E if B else E""",
    "F": "f; self.bits; Bit.A; Bit.AC; Bit(0) ;; F | F; F & F; F ^ F; ~F; F or F; Bit(I)",
    "Z": """e = E; self.hue = E; self.bits |= F; f &= ~F; self.level = Level(I) ;;
        match E:\\n case Hue.RED | Hue.GREEN:\\n  Z\\n case _:\\n  Z""",
}
BITS = {
    "I": """x & y ;; I & I; I | I; I ^ I; ~I; I & ~I; I << (I % 4 - 1); I >> I % 5;
        B & I; 2 ** abs(I % 3)""",
}
RECORDS = {
    "I": "p.at; r.size ;; P.at; P[0]; R.size; R.grow(I); len(R.items); self.key.rank; len(P.name)",
    "B": """not self.key ;; P == P; P < P; P >= (I, 'a'); R == R; R is R; self.key < Key(w, I);
        Key('a') <= Key(w, I); self.key == Key(w); isinstance(self.key, Key); bool(R)""",
    "P": """p; self.point ;; Point(I); Point(name=w, at=I); P.moved(I);
        P._replace(name='b'); max(P, P)""",
    "R": """r; self.box; self.boxes[x] ;; self.boxes[I]; Box(I); Box(items=[I]); R if B else R;
        self.boxes.get(I, R); self.boxes.setdefault(I, Box()); self.boxes.pop(I);
        copy.deepcopy(R)""",
    "Z": """p = P; self.point = P; x, w = P; r = R; R.size = I; R.size += I; R.items.append(I);
        self.boxes[I] = Box(I); del self.boxes[I]; self.key = Key(w, I); q = R.items; R.items = [I];
        self.key = replace(self.key, rank=I); self.box = replace(R, items=[I]); q.append(I);
        self.boxes[I] = self.boxes.pop(I); r = copy.copy(R) ;;
        match P:\\n case Point(0, w):\\n  Z\\n case Point(at=x, name='a'):\\n  Z;
        match self.key:\\n case Key('a', x):\\n  Z\\n case None:\\n  Z;
        match R:\\n case Box(1, [x, *_]):\\n  Z\\n case Box(items=q):\\n  q.append(I)""",
}
NESTED = {
    "I": "len(q) ;; len(Q); Q[I]; Q.pop(); sum(Q); len(G); G.count(Q); len(ROWS[I])",
    "B": """not q ;; Q == Q; Q is Q; Q in G; G == G; I in Q; isinstance(self.mixed, list);
        not self.mixed; self.mixed == Q; fs in self.cliques; Q in self.lists.values()""",
    "Q": """q; self.lists[x]; self.lists[y]; self.grid[0]; self.pair[1]; self.groups[x] ;;
        self.lists[I]; G[I]; self.lists.get(I, Q); self.lists.setdefault(I, []); self._row(I);
        self.lists.setdefault(I, [I]); self.lists.pop(I); G.pop(); G.pop(I); self.groups[I];
        Q + [I]; Q if B else Q; self.lists.get(I) or []; Q[1:]""",
    "G": "g; self.grid; self.grid ;; G if B else G; copy.deepcopy(G)",
    "Z": """q = Q; q = Q; Q.append(I); Q.append(I); q.append(I); Q[I] = I; Q.clear(); q += Q;
        self.lists[I] = list(Q); self.lists[I] += [I]; del self.lists[I]; G[I] = [I]; del G[I];
        G.append([I]); G.insert(I, [I]); G.reverse(); G[0], G[I] = G[I], G[0]; g = [Q, Q];
        self.lists[I] = self.lists.pop(I); G.append(G.pop(I)); self.lists.clear(); g.append(Q);
        self.mixed = Q[:]; x, q = self.pair; self.pair = (I, [I]); G[I:I] = [[I]]; G.remove(Q);
        self.lists[x], self.lists[y] = self.lists[y], self.lists[x]; self.grid = self.grid[1:];
        self.lists.update({I: [I]}); self.cliques.add(fs | {I}); self.cliques.discard(fs);
        self.grid = self.grid + [[I]] ;;
        for q in (Q, Q):\\n q.append(I);
        if isinstance(self.mixed, list):\\n self.mixed.append(I);
        match self.mixed:\\n case [x, *_] as q:\\n  Z\\n case str(w):\\n  Z;
        match G:\\n case [q, *_]:\\n  Z;
        match self.lists:\\n case {0: q}:\\n  Z""",
}
LIBRARY = {
    "I": """self.counts[x] ;; self.counts[I]; self.counts.total(); self.queue[I]; self.row[I];
        self.queue.popleft(); self.queue.pop(); len(self.row); sum(self.row); self.row[0];
        self.row.count(I); len(self.groups[I]); Counter([I, I])[I]; defaultdict(lambda: 3)[I]""",
    "B": """not self.row ;; I in self.counts; I in self.queue; I in self.row; I in self.groups;
        self.queue == deque([I]); self.queue == [I]; self.row == (I,); isinstance(fs, set);
        isinstance(self.counts, dict); isinstance(self.queue, list | tuple)""",
    "Z": """self.counts[I] += I; del self.counts[I]; self.counts.update([I, I]); fs |= {I};
        self.counts.subtract({I: I}); self.queue.append(I); self.queue.appendleft(I);
        self.queue.rotate(I); self.queue.rotate(); self.queue.extendleft([I, I]); x, y = self.row;
        self.queue.extend(self.row); self.row += (I,); self.row = self.row[I:]; x, *q = self.row;
        self.groups[I].append(I); self.row = tuple(self.queue); self.queue.remove(I);
        self.queue = deque(self.row);
        ring = deque(self.queue, 2)\\nring.appendleft(I)\\nring.insert(I, I)\\nq = list(ring);
        ring = deque(maxlen=2)\\nring.extend(self.row)\\nring.extendleft([I])\\nq = list(ring);
        self.queue.insert(I, I);
        self.counts = Counter(dict(self.counts)) ;;
        match self.row:\\n case (x, *q):\\n  Z""",
}
EXCEPTIONS = {
    "I": """self.queue[x] ;; self.queue.pop(); self._row(I)[I]; self.row.index(I);
        self.key.rank; Hue(I).value""",
    "Z": """del self.lists[I]; raise ValueError(f'{self.groups[x]} {w}'); raise Oops; assert B, w;
        return I; x, y = self.row ;;
        try:\\n Z\\n Z\\nexcept X:\\n Z; try:\\n Z\\nexcept X:\\n Z\\nexcept X:\\n Z\\nelse:\\n Z;
        try:\\n Z\\n Z\\nfinally:\\n Z; try:\\n Z\\nexcept X:\\n Z\\n raise\\nfinally:\\n Z;
        try:\\n try:\\n  Z\\n except X as error:\\n  raise Oops(w) from error\\nexcept X:\\n Z;
        for y in (I, I):\\n try:\\n  Z\\n  continue\\n except X:\\n  break\\n finally:\\n  Z""",
}
FEATURES = {
    "strings": STRINGS,
    "enums": ENUMS,
    "bits": BITS,
    "records": RECORDS,
    "nested": NESTED,
    "library": LIBRARY,
    "exceptions": EXCEPTIONS,
}
