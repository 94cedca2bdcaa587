"""The largest values in those fields, the breaks' openings, and the yielded rubber."""
