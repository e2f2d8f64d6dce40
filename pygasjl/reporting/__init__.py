"""A result for people: on a terminal, in figures, and on a page."""
