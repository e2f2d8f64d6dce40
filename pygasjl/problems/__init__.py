"""From a circuit to a program and back. Each problem is a list of shared element models."""
