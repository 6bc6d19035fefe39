"""Kernel: tabu search over the sequences of the machines."""
