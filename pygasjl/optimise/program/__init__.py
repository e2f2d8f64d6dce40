"""An optimisation problem as arrays. Knows nothing of gas, and no solver."""
