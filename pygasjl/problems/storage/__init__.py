"""The storage problem."""
