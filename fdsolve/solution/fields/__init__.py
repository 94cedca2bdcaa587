"""Forces, displacements and shear at any x, from the nodes of the nested meshes."""
