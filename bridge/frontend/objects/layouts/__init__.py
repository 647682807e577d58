"""Derives a layout from an abstraction function, as the support of Frame Logic is derived.

`executor` runs the function, and `recursion` sums up each loop and recursive helper as a walk.
`chains` fuses the walks over the same nodes and decides who owns each object. `tidying` and
`predicates` then write the result in the one form that the proof search knows.
"""
