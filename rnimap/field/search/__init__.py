"""Searches over places and buildings: the greatest field, and the nearest excess."""
