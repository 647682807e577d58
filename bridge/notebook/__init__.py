"""Proofs as notebooks for the coq-jupyter kernel."""
