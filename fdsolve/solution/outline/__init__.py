"""What a covered section shows: `shear` is the stress all over it, and `shape_factor` its k_G."""
