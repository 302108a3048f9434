"""A site's zone as a solid."""
