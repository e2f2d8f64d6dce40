"""The steady problem."""
