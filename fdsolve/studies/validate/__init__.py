"""A fixed set of comparisons, and the papers' claims."""
