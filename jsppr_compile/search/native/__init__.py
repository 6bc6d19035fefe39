"""Runs the hot loops as machine code: numba compiles them once, and later runs only load the result."""
