"""One module for each layout of an instance."""
