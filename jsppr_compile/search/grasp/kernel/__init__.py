"""Kernel: GRASP x ELS over orders of operations."""
