"""The overshoot when a cable snaps."""
