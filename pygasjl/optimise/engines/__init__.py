"""From a program to a solver. No other code imports one."""
