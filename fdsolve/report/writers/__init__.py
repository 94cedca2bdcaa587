"""A document's three forms: terminal text, an HTML page, a folder of files."""
