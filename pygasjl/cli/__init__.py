"""The command line. Modules here import the rest of the package only inside their commands."""
