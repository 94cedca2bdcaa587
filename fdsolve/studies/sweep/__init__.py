"""One case over many values of its keys."""
