"""The load at which a damaged rope parts, and which of its sites are the weakest."""
