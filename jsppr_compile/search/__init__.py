"""Our own solver: the kernel loader, each kernel beside its wrapper, and the portfolio."""
