"""Plain values that describe a picture, and their file formats. No device code."""
