"""Takes structures through search, emission and checking, to results and a generated project."""
