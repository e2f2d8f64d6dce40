"""Solving a program with proof: tighten, bound, recover, refine."""
