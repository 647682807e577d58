"""Set-up that forked workers would each repeat, and that would count against their time."""

from functools import cache


@cache
def preload_engines() -> None:
    import bridge.pipeline.proof_search  # noqa: F401
    from bridge.solver.engine import load_z3
    from bridge.solver.laws import general_rules

    load_z3()
    general_rules()


@cache
def preload_everything() -> None:
    """For a process that has time to spare before its next run."""
    import bridge.crosscheck.experiments
    import bridge.crosscheck.semantics
    import bridge.pipeline.counterexample_search  # noqa: F401
    from bridge.emit.templates import compile_templates
    from bridge.solver.axioms import as_axiom
    from bridge.solver.laws import general_rules

    preload_engines()
    for rule in general_rules():
        as_axiom(rule)
    compile_templates()
