"""The meaning of Python's expressions, shared by models, assertions and heap code."""
