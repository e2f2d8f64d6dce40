"""The second opinion on every point. It works from the case and the result alone, in SI units."""
