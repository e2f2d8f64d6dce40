"""Each module replaces the laws of a program by rows or cones that contain them."""
