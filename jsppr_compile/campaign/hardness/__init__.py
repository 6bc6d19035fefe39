"""The search for benchmark files that take a named solver a given range of seconds."""
