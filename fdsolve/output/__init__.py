"""One report model, and its three forms: terminal text, an HTML page, a folder of files."""
