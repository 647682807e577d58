"""Plain classes: their methods become procedures, and their abstraction functions layouts."""
