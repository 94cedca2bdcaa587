__version__ = "0.4.0"
SUMMARY_FORMAT = 1  # of every object that --json prints
