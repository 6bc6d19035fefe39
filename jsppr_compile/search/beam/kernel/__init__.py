"""Kernel: a beam whose partial schedules compete by time."""
