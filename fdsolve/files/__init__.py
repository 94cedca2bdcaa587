"""Reading case files and tables as people write them. One reader serves each format."""
