"""Which obligations `--only` and `--shard` ask for."""

from collections.abc import Iterable, Sequence

from bridge.errors import SpecError
from bridge.obligations import Obligation, Suite
from bridge.results import Kind

_PAIRS_A_PIECE = 100  # A structure with more is shared between shards.
_WEIGHTS = {Kind.SOUNDNESS: 10, Kind.UNAMBIGUOUS: 10}


def select(
    suites: Sequence[Suite], only: Sequence[str], shard: tuple[int, int] | None
) -> dict[Suite, list[Obligation]]:
    """The obligations to report, with those of the same structure that they rest on."""
    chosen = {suite: _selectable(suite) for suite in suites}
    if only:
        chosen = _named(suites, only)
    if shard:
        chosen = _shard(chosen, *shard)
    return {suite: _with_needs(suite, chosen[suite]) for suite in suites if suite in chosen}


def _selectable(suite: Suite) -> list[Obligation]:
    """A condition that needs no state goes with its pair."""
    return [obligation for obligation in suite.obligations if not obligation.kind.is_stateless]


def _structure_names(suite: Suite) -> list[str]:
    return list(dict.fromkeys([suite.structure.name, suite.structure.model.name]))


def _names(obligation: Obligation) -> list[str]:
    members = [method.name for method in obligation.methods]
    if len(members) == 2:
        members += [".".join(members), ".".join(reversed(members))]
    if obligation.claim:
        members.append(obligation.claim.name)
    owners = _structure_names(obligation.suite)
    return [*owners, *(f"{owner}.{member}" for owner in owners for member in members)]


def _named(suites: Sequence[Suite], only: Sequence[str]) -> dict[Suite, list[Obligation]]:
    names = {
        obligation: _names(obligation) for suite in suites for obligation in _selectable(suite)
    }
    known = dict.fromkeys(name for listed in names.values() for name in listed)
    for name in only:
        if name not in known:
            import difflib

            close = difflib.get_close_matches(name, known, n=1)
            structures = ", ".join(suite.structure.name for suite in suites)
            hint = f"did you mean {close[0]}?" if close else f"the structures are {structures}"
            raise SpecError(f"no structure, method or claim is called {name}", hint=hint)
    chosen: dict[Suite, list[Obligation]] = {}
    for obligation, listed in names.items():
        if any(name in listed for name in only):
            chosen.setdefault(obligation.suite, []).append(obligation)
    return chosen


def _pieces(obligations: Sequence[Obligation]) -> list[list[Obligation]]:
    pairs = [obligation for obligation in obligations if obligation.kind is Kind.PAIR]
    count = max(1, -(-len(pairs) // _PAIRS_A_PIECE))
    pieces = [pairs[start::count] for start in range(count)]
    pieces[0] += [obligation for obligation in obligations if obligation.kind is not Kind.PAIR]
    return pieces


def _weight(piece: Iterable[Obligation]) -> int:
    return sum(_WEIGHTS.get(obligation.kind, 1) for obligation in piece)


def _shard(
    chosen: dict[Suite, list[Obligation]], number: int, count: int
) -> dict[Suite, list[Obligation]]:
    """Every pair and claim is in exactly one shard, the same on every machine."""
    pieces = [(suite, piece) for suite, listed in chosen.items() for piece in _pieces(listed)]
    loads = [0] * min(count, len(pieces))
    mine: dict[Suite, list[Obligation]] = {}
    for suite, piece in sorted(pieces, key=lambda entry: -_weight(entry[1])):
        lightest = loads.index(min(loads))
        loads[lightest] += _weight(piece)
        if lightest == number - 1:
            mine.setdefault(suite, []).extend(piece)
    return mine


def _with_needs(suite: Suite, chosen: Iterable[Obligation]) -> list[Obligation]:
    wanted = set(chosen)
    for obligation in reversed(suite.obligations):
        if obligation in wanted:
            wanted.update(obligation.needs)
    wanted.update(o for o in suite.obligations if o.kind.is_stateless and o.needs[0] in wanted)
    return [obligation for obligation in suite.obligations if obligation in wanted]
