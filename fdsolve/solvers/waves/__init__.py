"""Time steps. Time is counted as the way that one chosen wave travels in it, in metres."""
