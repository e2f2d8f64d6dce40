"""A smaller circuit with the same optimum, and the way back from it."""
