"""Bounded model checking: the proof search's kernel is run on heaps of a few cells.

The solver's answers are only candidates, which the interpreter then replays.
"""
