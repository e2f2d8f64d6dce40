"""Bounds and refutations, and the searches that close the gap between a bound and a point."""
