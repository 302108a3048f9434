"""The likely field: an estimate that is shown beside the bound. No zone, verdict or exit status depends on it."""
