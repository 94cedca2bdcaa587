"""From solved meshes to plain data: fields at any x, their error, peaks and warnings."""
