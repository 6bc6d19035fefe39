"""Values over time, from a meter or a table of limits, and how they come onto one axis of time."""
