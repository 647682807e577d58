"""Checks that the objects which a class really builds are ones that the theorems are about.

A constructor may use any Python, so it is not translated. It is read for faults on any of its
branches (`scanning`), and run on sample arguments (`building`) to inspect what it makes.
"""
