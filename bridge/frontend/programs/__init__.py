"""Code that becomes procedures: the methods and helpers of heaps, with their hints."""
