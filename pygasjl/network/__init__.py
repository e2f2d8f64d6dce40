"""What a case is: immutable, columnar, validated, in SI units."""
