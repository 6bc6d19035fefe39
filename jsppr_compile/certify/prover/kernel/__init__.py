"""The hot loops of the prover, compiled to machine code."""
