"""The typed intermediate form that every stage shares. It mirrors the definitions in `coq/`."""
