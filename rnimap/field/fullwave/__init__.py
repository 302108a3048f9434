"""From an antenna to its full-wave result on the map."""
