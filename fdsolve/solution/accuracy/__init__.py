"""Extrapolation, the error estimate, and refinement until the tolerance is met."""
