"""Upper bounds on the field over many cells at once."""
