"""One case against the closed forms, and against the user's own numbers."""
