"""Finds the weakest condition over two calls' arguments, or their arguments and results."""
