"""The dispatch problem."""
