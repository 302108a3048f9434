"""What would clear the places: the most power for each band and mode, and how far to raise an antenna."""
