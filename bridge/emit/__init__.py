"""Writes the IR and the certificates as Coq text."""
