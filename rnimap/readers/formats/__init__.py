"""A module for each file format but GeoJSON."""
