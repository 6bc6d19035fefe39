"""Our own prover. Nothing in it is trusted: it writes hints and a DRAT proof, and both are checked."""
