"""Searches that run side by side in one process, and share what they find."""
