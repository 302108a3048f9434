"""A site's zone, seen from the side."""
