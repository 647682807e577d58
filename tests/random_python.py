"""Seeded random method bodies, which mix Python's features in ways that nobody would by hand.

A template's holes are kinds of expression: I integer, B boolean, O optional integer, T pair,
L list, S set and D dict; Z is a statement.
"""

import os
import re
import textwrap

from bridge.errors import SpecError
from bridge.frontend import load

SEEDS = range(int(os.environ.get("HEAPBRIDGE_FUZZ", "10")))  # Raise it for a deeper run.

SHARED = {
    "I": """x; y; n; 0; 1; -1; 2; 3 ;; I + I; I - I; I * I; I // I; I % I; -I; abs(I);
        min(I, I); max(I, I, I); I if B else I; I or I; I and I; O or I; O + I; B + I; int(B);
        T[0]; T[-1]; T[I]; (x := I); divmod(I, I)[1]; self._twice(I); self._bump();
        self._twice(by=I, v=I); ~I; I ** 2; I >> 1; I & 3; len(T); sum(T); max(T);
        sum(e * I for e in (I, I)); LIMIT; clamp(I)""",
    "B": """flag; True; False ;; I < I; I <= I < I; I == I; I != I; I >= I > I; not I; not O;
        B and B; B or B; not B; O is None; O is not None and O > I; O == I; T == T; I in T;
        I in (I, I); B ^ B; B & B; bool(O); I in range(I, I); I in range(I, I, -2);
        isinstance(O, int); B if I else B; (I, I) < (I, I); B < I; B is True;
        B == I; O != B; (B, B) == T;
        all(e > I for e in (I, I)); any([B, B]); I not in {I, I}""",
    "O": "o; None; x ;; I if B else None; O or O; O and O; O if B else O",
    "T": "t; (x, y) ;; (I, I); T[::-1]; T if B else T; (*T[1:], I); T[:1] + (I,); divmod(I, I)",
    "Z": """x = I; y += I; x, y = y, x; x, y = T; o = O; t = T; flag = B; x = y = I; x -= I;
        assert B; return I; (x, y), o = T, O; x, t = t[0], (x, I); self.public(I) ;;
        if B:\\n Z; if B:\\n Z\\nelse:\\n Z;
        if O:\\n Z\\nelif I:\\n raise ValueError\\nelse:\\n Z; Z\\nZ; for y in (I, I):\\n Z;
        for x in range(2):\\n if B:\\n  break\\n Z\\nelse:\\n Z;
        for y in T:\\n if B:\\n  continue\\n Z;
        match O:\\n case None:\\n  Z\\n case 0 | 1:\\n  Z;
        match T:\\n case (0, x) | (x, 1):\\n  Z\\n case (y, x) if B:\\n  Z\\n case _:\\n  Z;
        if (o := O) is not None:\\n y = o""",
}
MODEL = {
    "I": """self.n; self.k ;; len(L); len(S); len(D); L[I]; L[0]; L[-1]; D[I]; D.get(I, I);
        sum(L); min(S); max(L); max(S, default=I); L.count(I); L.index(I); self.xs.pop();
        xs.pop(I); L[self.k]; self.d.pop(I); self.d.pop(I, I); self.d.setdefault(I, I);
        sum(D.values()); min(D.values()); sum(1 for e in S if e > y);
        sum(v for k, v in D.items() if k < y); sum(e > y for e in S);
        len([e for e in D if e != y]); min(e for e in S if e > y);
        L.count(B); L.index(B); D[B]; self.d.pop(B, I); [B, B].count(I)""",
    "B": """self.flag ;; I in L; I in S; I in D; I in D.values(); (I, I) in D.items(); L == L;
        S == S; D == D; S <= S; S < S; S >= D.keys(); not L; not S; bool(D); S.isdisjoint(L);
        any(L); all(S); all(e < y for e in L); any(e == y for e in S if e);
        all(v >= k for k, v in D.items()); all(any(e > f for f in self.xs) for e in S);
        any([6 // e > y for e in S]); xs is self.xs; T in self.pairs;
        any(a == y for a, _ in self.pairs); S.issubset(L);
        B in T; B in range(I, I); B in S; B in L; B in D; (B, I) in self.pairs;
        (I, B) in D.items(); L == [B, I]""",
    "O": "self.o ;; D.get(I); self.d.pop(I, None)",
    "T": "self.t ;; ",
    "L": """xs; self.xs; []; [x, y] ;; L + L; L[I:]; L[:I]; L[I:I]; L[::-1]; [I, *L]; list(L);
        L or L; L if B else L; L.copy(); L * 2; [e + y for e in T if e]; list(reversed(L));
        list(T); L[:-1]""",
    "S": """s; self.s; set(); {x, y} ;; S | S; S & S; S - S; S ^ S; set(L); set(D); {*L, I};
        S or S; {e for e in S if e < y}; S.union(L); S.difference(S, L); D.keys() & S;
        set(D.values()); {v for k, v in D.items() if k != y}; {e for e in L if e in self.s}""",
    "D": """self.d; d; {}; {x: y} ;; D | D; {**D, I: I}; dict(D); D.copy(); D if B else D;
        {k: v for k, v in D.items() if v > y}; {e: y for e in T if e}; dict([T])""",
    "Z": """self.n = I; self.n += I; self.o = O; self.t = T; self.flag = B; xs = L; s = S;
        d = D; self.xs = L[:]; self.s = set(S); self.d = dict(D); xs.append(I);
        self.xs.insert(I, I); xs += L; L.extend(L); xs.remove(I); xs.reverse(); xs[I] = I;
        self.xs[I] += I; del xs[I]; del xs[I:I]; xs[I:I] = L; L.clear(); s.add(I);
        S.discard(I);
        S.discard(B); xs.remove(B); del d[B]; self.s.remove(I); s |= S; self.s -= S; s ^= S;
        s.update(L);
        s.intersection_update(S); d[I] = I; self.d[I] += I; del d[I]; d.update(D); x, *xs = L;
        *xs, x, y = L; x, y = L; xs[0], xs[-1] = xs[-1], xs[0]; self.pairs.add(T);
        self.pairs = {(a, b) for a, b in self.pairs if a != y}; self.n, self.xs = I, L + [I] ;;
        match L:\\n case []:\\n  Z\\n case [x, *xs] if B:\\n  Z\\n case [*_, 1, y]:\\n  Z""",
}
HEAP = {
    "I": "self.p.value; c.value ;; self.q.value[0]; self.q.value[I]; alloc(I).value; self._down(I)",
    "B": """(c is self.p); (c == self.p) ;; self.q.value == T; I in self.q.value;
        not self.p.value; alloc(B).value ^ B; self.p.value == B; self.q.value == (B, B)""",
    "O": "self.p.value ;; ",
    "T": "self.q.value ;; ",
    "Z": """self.p.value = I; c.value += I; self.q.value = T; c = alloc(I); free(c);
        c = self.p; c.value, x = x, c.value; c, c.value = alloc(I), I; self.p.value = O;
        y = c.value; t = t[:I] ;; for x in range(min(I, 3)):\\n Z;
        for y in range(3, max(I, 0), -1):\\n Z\\n if B:\\n  break;
        for x in range(min(I, 2)):\\n if B:\\n  continue\\n Z\\nelse:\\n Z;
        while fuel > 0 and B:\\n fuel -= 1\\n Z;
        while (fuel := fuel - 1) > 0:\\n Z\\nelse:\\n Z;
        while fuel > 0:\\n fuel -= 1\\n if B:\\n  break\\n Z\\nelse:\\n Z""",
}


def _templates(text):
    return [one.strip().replace("\\n", "\n") for one in text.split(";") if one.strip()]


class Grammar:
    def __init__(self, rng, *tables):
        self.rng = rng
        self.simple, self.compound = {}, {}
        for table in tables:
            for kind, text in table.items():
                simple, compound = text.split(";;")
                self.simple.setdefault(kind, []).extend(_templates(simple))
                self.compound.setdefault(kind, []).extend(_templates(compound))

    def expression(self, kind, depth):
        deeper = depth > 0 and self.rng.random() < 0.6
        template = self.rng.choice((self.compound if deeper else self.simple)[kind])
        return f"({self._filled(template, depth - 1)})" if deeper else template

    def _filled(self, template, depth):
        return re.sub(
            rf"(?<![.'])\b[{''.join(self.simple)}]\b",
            lambda hole: self.expression(hole[0], depth),
            template,
        )

    def statement(self, depth):
        deeper = depth > 0 and self.rng.random() < 0.4
        lines = []
        for line in self.rng.choice((self.compound if deeper else self.simple)["Z"]).split("\n"):
            if line.strip() == "Z":
                lines.append(textwrap.indent(self.statement(depth - 1), line[:-1]))
            else:
                lines.append(self._filled(line, 2))
        return "\n".join(lines)

    def body(self):
        return "\n".join(self.statement(2) for _ in range(self.rng.randint(1, 3)))


def random_structures(grammar, template, write_spec):
    """Structures with random bodies in the template. Only a few of the bodies may be refused."""
    refusals = []
    for _ in range(30):
        body = grammar.body()
        print(body, end="\n\n")
        try:
            yield from load([write_spec(template.format(body=textwrap.indent(body, " " * 8)))])
        except SpecError as error:
            refusals.append(str(error))
    assert len(refusals) <= 6, "\n".join(refusals)
