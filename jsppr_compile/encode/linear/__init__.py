"""A frame as a mixed-integer linear model."""
