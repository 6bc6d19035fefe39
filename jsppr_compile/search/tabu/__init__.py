"""Tabu search on the critical path, for shops in which the machines bind."""
