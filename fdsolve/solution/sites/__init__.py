"""The rope's defects, their grouping into sites, and the worst force at each."""
