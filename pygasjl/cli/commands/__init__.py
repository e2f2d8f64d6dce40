"""The commands that are not those of one problem."""
