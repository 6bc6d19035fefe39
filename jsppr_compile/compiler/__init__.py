"""From an instance to an artifact: picks the horizon, the windows and the encoding."""
