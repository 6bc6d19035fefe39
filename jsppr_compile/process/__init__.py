"""Running, limiting and stopping a process tree. Knows no solver."""
