"""Decides who owns each object that is read, and passes its fields to whoever else reads them."""

from itertools import combinations

from bridge.algebra import lattice
from bridge.algebra.simplify import any_of, choice, negation
from bridge.errors import SpecError
from bridge.frontend.objects.layouts import forms
from bridge.frontend.objects.layouts.cases import Call, Case, Cell, Chain, Layout
from bridge.frontend.objects.layouts.reads import FIRST, IS_SET, REST, TAG, Reads
from bridge.frontend.objects.schema import Class
from bridge.ir import types
from bridge.ir.spans import Span
from bridge.ir.terms import NONE, Op, Term, Var, free_variables, is_a, subterms
from bridge.ir.types import Sort, Type

_MAX_ROUNDS = 32


def typing_of(collection: Term, kind_of: Type) -> list[Term]:
    """What the type of its items says, if anything."""
    kind_of = lattice.inhabited(kind_of).unlabelled()
    says_more = collection.sort.is_collection and any(part != types.ANY for part in kind_of.args)
    return [is_a(kind_of, collection)] if says_more and not lattice.has_objects(kind_of) else []


class Ownership:
    def __init__(self, reads: Reads, root: Var, layout: Layout, span: Span) -> None:
        self._reads = reads
        self._root = root
        self._layout = layout
        self._span = span

    def settle(self, owned: list[Var]) -> None:
        """The objects in `owned` are owned even if nothing reads them."""
        layout = self._layout
        for address in owned:
            self._own(layout.top, address, is_sure=True)
        for chain in layout.chains:
            self._own(chain.step, chain.cursor, is_sure=True)
        for case, _ in layout.cases():
            self._check_directions(case)
            for call in case.calls:
                self._read_last_nodes(case, call)
        before = None
        for _ in range(_MAX_ROUNDS):
            if before == (before := [list(case.terms()) for case, _ in layout.cases()]):
                return
            for case, owner in layout.cases():
                self._resolve(case, owner)
            for case, _ in layout.cases():
                for call in case.calls:
                    self._pass(call)
        raise SpecError("it is not clear which objects this reads", self._span)

    def _node_classes(self, address: Term) -> list[Class]:
        """The structure's own class counts only if nothing else can be there."""
        classes = self._reads.classes(address)
        return [one for one in classes if one.tag > 1 or address is self._root] or classes

    def _own(self, case: Case, address: Term, *, is_sure: bool) -> None:
        if address.sort is Sort.LIST:
            fields = {name: self._reads.of(address, name) for name in (FIRST, REST)}
            case.cells.append(Cell(address, [], fields, False))
            return
        classes = self._node_classes(address)
        names = [TAG, *(name for owner in classes for name in owner.fields)]
        names += [
            name + IS_SET for owner in classes for name in owner.fields if name in owner.optional
        ]
        is_sure |= not lattice.overlap(self._reads.types[address], types.NONE)
        is_sure |= negation(forms.equal(address, NONE)) in case.facts
        fields = {name: self._reads.of(address, name) for name in names}
        for owner in classes:
            if owner.is_collection and len(classes) == 1 and is_sure:
                case.facts += typing_of(fields[next(iter(owner.fields))], owner.contents)
        case.cells.append(Cell(address, classes, fields, not is_sure))

    def _check_directions(self, case: Case) -> None:
        for one, other in combinations([call.chain for call in case.calls], 2):
            shared = [
                c for c in self._node_classes(one.cursor) if c in self._node_classes(other.cursor)
            ]
            if shared and {*one.links}.isdisjoint(other.links):
                message = f"this follows `{other.links[0]}` over nodes that another walk may reach"
                hint = f"walk one way, and assert `node.{one.links[0]}.{other.links[0]} is node`"
                raise SpecError(message, other.span, hint)

    def _read_last_nodes(self, case: Case, call: Call) -> None:
        """The link of the last node is the end, under any name that it is asserted to have."""
        reads, chain = self._reads, call.chain
        for output, before in chain.lasts.items():
            last, (link,) = call.args[output], chain.links[:1]
            is_empty = forms.equal(call.start, chain.end)
            linked = choice(is_empty, reads.of(call.args[before], link), chain.end)
            equations = [t.args for t in subterms(case.facts) if t.op is Op.EQ and last in t.args]
            names = [side for sides in equations for side in sides if side in reads.places]
            for name in dict.fromkeys([last, *names]):
                if name in [call.start, *reads.path(call.start)]:
                    continue
                read = reads.of(name, link)
                if any(read in [v, *reads.path(v)] for v in free_variables(case.terms())):
                    case.rewrite(lambda term: reads.substitute(term, {read: linked}))  # noqa: B023
                    case.facts.append(any_of([forms.equal(name, NONE), forms.equal(name, last)]))

    def _resolve(self, case: Case, chain: Chain | None) -> None:
        reads = self._reads
        outs = [call.args[output] for call in case.calls for output in call.chain.outputs]
        more = [] if chain is None else [chain.end, *(chain.firsts if case is chain.step else ())]
        for variable in free_variables([*case.terms(), *more]):
            path, root = reads.path(variable), reads.root(variable)
            if path and any(cell.address is path[0] for cell in case.cells):
                continue
            if call := next((call for call in case.calls if call.start in path), None):
                self._read_first_node(case, call, variable)
            elif root in outs:
                if path:
                    message = f"`{variable.name}` is read from a node that a walk has returned"
                    raise SpecError(message, self._span, "read it during the walk, and return it")
            elif chain and (root is not chain.cursor or case is chain.base):
                if variable not in chain.parameters:
                    chain.borrowed.append(variable)
            elif path:
                self._check_apart(case, path[0])
                self._own(case, path[0], is_sure=False)

    def _check_apart(self, case: Case, address: Term) -> None:
        """A node that no walk starts behind or stops at is very likely one that a walk passes."""
        reads, calls = self._reads, case.calls
        if any(
            address in [*reads.path(c.start), c.chain.end, *reads.path(c.chain.end)] for c in calls
        ):
            return
        for call in calls:
            if any(
                one in self._node_classes(call.chain.cursor) for one in self._node_classes(address)
            ):
                assert isinstance(address, Var)
                message = f"this reads a field of `{address.name}`, a node that a walk may pass too"
                hint = "keep the node before in a variable of the walk, and compare with `is`"
                raise SpecError(message, self._span, hint)

    def _read_first_node(self, case: Case, call: Call, variable: Var) -> None:
        reads, chain = self._reads, call.chain
        first = reads.substitute(variable, {call.start: chain.cursor})
        assert isinstance(first, Var)
        if first not in chain.firsts:
            chain.firsts.append(first)
        is_empty = forms.equal(call.start, chain.end)
        passed = [
            arg
            for other in case.calls
            for p, arg in other.args.items()
            if (other, p) != (call, first)
        ]
        terms = [
            forms.given(t, is_empty, True) for t in (*case.facts, *case.results.values(), *passed)
        ]
        if chain.end is not NONE and variable in free_variables(terms):
            at_end = forms.equal(first, reads.substitute(first, {chain.cursor: chain.end}))
            if at_end not in chain.base.facts:
                chain.base.facts.append(at_end)

    def _pass(self, call: Call) -> None:
        chain = call.chain
        values: dict[Term, Term] = {one: call.args[one] for one in (chain.cursor, *chain.inputs)}
        for parameter in chain.borrowed + chain.firsts:
            call.args[parameter] = self._reads.substitute(parameter, values)
