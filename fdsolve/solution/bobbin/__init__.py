"""A wound rope: `winding` holds its pressures and tensions, and `fit` the paper's curve."""
