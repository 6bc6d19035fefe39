"""The parts of `generate`: each draws from its own stream, so one option leaves the others alone."""
