"""The linepack problem."""
