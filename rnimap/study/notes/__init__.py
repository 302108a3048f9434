"""What the user must be told about a run."""
