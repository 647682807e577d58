"""Values, types and facts at translation time."""
