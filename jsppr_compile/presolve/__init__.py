"""The instance lowered once to flat arrays, with its windows and bounds. No search."""
