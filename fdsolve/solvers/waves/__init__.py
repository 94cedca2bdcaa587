"""Time steps. Time is counted as the way that a wave travels in it, so no mass appears here."""
