"""Kernel: numbers as text."""
