"""Opening, unpacking and writing files, within the limits."""
