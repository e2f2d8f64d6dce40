"""Narrowing the ranges of a program's variables without losing a point."""
