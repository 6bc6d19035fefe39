"""Beam search over time, for shops in which a resource binds."""
