"""GRASP x ELS, a local search over orders of operations."""
