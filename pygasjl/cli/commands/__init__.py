"""Each module here is a command, defined by the function of the same name."""
