"""Runs Coq. Nothing outside this package sees a Coq process or its output."""
