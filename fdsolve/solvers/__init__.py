"""Ways to solve the scheme's equations on one mesh, and the bobbin's rings."""
