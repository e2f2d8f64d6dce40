"""The expansion problem."""
