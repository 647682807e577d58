"""When a pair follows from noninterference, as in `coq/Bridge/Noninterference.v`."""

from bridge.ir.goals import Pair, Sequent
from bridge.ir.structures import Method, Model, Relation, Structure
from bridge.ir.terms import TRUE, Op, Term, Var, free_variables, instantiation


def on_disjoint_parts(structure: Structure, pair: Pair) -> bool:
    """Whether the two methods of a composite use no field in common."""
    if structure.heap is None or not structure.heap.parts:
        return False
    return _used(pair.model, pair.first).isdisjoint(_used(pair.model, pair.second))


def independent_condition(pair: Pair) -> Term:
    if pair.relation is not Relation.COMMUTE:
        return TRUE
    first, second = instantiation(pair.state + pair.a), instantiation(pair.state + pair.b)
    return Op.AND(first(pair.first.succeeds), second(pair.second.succeeds))


def equivalence_goals(pair: Pair, condition: Term) -> tuple[Sequent, Sequent]:
    """That `condition` implies the independent condition, and the converse."""
    independent = independent_condition(pair)
    return (
        Sequent((*pair.hypotheses, condition), independent),
        Sequent((*pair.hypotheses, independent), condition),
    )


def _used(model: Model, method: Method) -> set[int]:
    written = {
        index: update
        for index, (field, update) in enumerate(zip(model.fields, method.updates, strict=True))
        if not (isinstance(update, Var) and (update.sort, update.index) == (field.type.sort, index))
    }
    read = free_variables([method.succeeds, method.result, *written.values()])
    return {*written, *(variable.index for variable in read if variable.index < len(model.fields))}
