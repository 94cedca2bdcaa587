"""From a solved rope to what users read: fields at any x, extremes, warnings and defects."""
