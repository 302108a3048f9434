"""Tracing the outline of any field, tile by tile."""
