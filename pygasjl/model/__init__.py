"""The physics as rows and laws of a program, each element stated once for all problems."""
