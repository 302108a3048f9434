"""Buildings, ground and addresses from public services. No other package opens a connection."""
