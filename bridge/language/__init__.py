"""What specs import from `bridge`, and how it behaves when CPython runs it."""
