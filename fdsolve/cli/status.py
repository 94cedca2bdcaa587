"""The exit statuses. Scripts act on them, so a crash must never look like a verdict."""

DONE = 0
FAILED = 1  # a verdict, or a result that falls short; the result is still given
REFUSED = 2
CRASHED = 3
INTERRUPTED = 130
PIPE_CLOSED = 141
