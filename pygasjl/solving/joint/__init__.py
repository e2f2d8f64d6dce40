"""What linepack and dispatch share."""
