"""The wound bobbin, and the fit of its pressures."""
