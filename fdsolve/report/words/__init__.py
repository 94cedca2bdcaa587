"""What each command reports, in an engineer's words and units."""
