"""A frame as clauses and pseudo-Boolean rows."""
