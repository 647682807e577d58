"""The stated limits on a spec. Past one, loading stops with a message."""

FILE_BYTES = 1_000_000
NESTING = 100  # Depth of a function's syntax tree, and of a type or a constant.
CALL_DEPTH = 16  # Helpers of a model are inlined.
PATHS = 512  # Through one method, claim or predicate.
STEPS = 150_000  # Statements and expressions evaluated over all those paths.
ITEMS = 128  # Rounds of an unrolled loop, and items of a literal or a constant.
TEXT = 1_000  # Characters of a string constant.
TYPE_SIZE = 1_000  # Parts of one type, written out.
TERM_SIZE = 20_000  # Nodes of one term or constant, written out.
TERM_DEPTH = 200
STATEMENTS = 5_000  # Of one heap procedure, after unrolling.
INTEGER_BITS = 4096
