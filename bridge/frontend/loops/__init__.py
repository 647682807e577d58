"""Loops of models over collections of unknown size, as closed formulas."""
