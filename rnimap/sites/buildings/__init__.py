"""The buildings near the antennas: their footprints and heights."""
