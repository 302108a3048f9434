"""What antennas and people stand on: the terrain and the roofs."""
