"""Lemmas about recursive predicates, conjectured from their shape and proved by induction."""
