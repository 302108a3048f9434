"""How each place and building stands to the limits."""
