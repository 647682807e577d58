"""Questions for the solver about heaps of a bounded size. Its answers are only candidates."""
