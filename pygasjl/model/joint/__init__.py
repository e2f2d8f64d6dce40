"""Gas and power over time, for linepack and dispatch. Blocks of variables have a row per period."""
