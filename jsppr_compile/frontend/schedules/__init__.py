"""The layouts of a schedule, one in each module."""
