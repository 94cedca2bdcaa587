"""Two scans of one belt: how they are laid over each other, and what has changed."""
