"""The methods of plain classes, as procedures over one cell for each object."""
