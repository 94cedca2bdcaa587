"""Questions that take several solves, answered as plain data."""
