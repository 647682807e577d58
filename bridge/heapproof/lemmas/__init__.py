"""Lemmas about recursive predicates, conjectured from their definitions and proved by induction."""
