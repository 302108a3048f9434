"""The elevation of the ground, from raster models."""
