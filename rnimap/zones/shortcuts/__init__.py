"""Outlines that need no contour, for the simple shapes that most sites have."""
