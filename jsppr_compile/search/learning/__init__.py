"""Lazy clause generation, the exact search."""
