"""What a rope with a cover has beyond its links: the shear over its section, and a k_G."""
