"""Running spec files, and reading their classes, annotations and syntax."""
