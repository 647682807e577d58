"""Loop invariants: completing those that users state, and inferring the others."""
