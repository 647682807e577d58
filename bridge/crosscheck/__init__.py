"""Tests what the proofs take on trust, by running two things that should agree.

`semantics` sets the interpreter against Coq, `translation` and `layouts` set CPython against the
IR, and `conditions` sets each printed condition against both orders of its calls.
"""
