"""The elements of a circuit in steady flow."""
