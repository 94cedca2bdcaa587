__version__ = "0.1.0"
SUMMARY_FORMAT = 1  # of every object that --json prints
