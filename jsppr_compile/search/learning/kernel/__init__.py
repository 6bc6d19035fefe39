"""Kernel: clause learning over start times, with machines and power as propagators."""
