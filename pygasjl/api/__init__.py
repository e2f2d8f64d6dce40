"""The public functions: each poses a problem, runs an algorithm and verifies the answer."""
