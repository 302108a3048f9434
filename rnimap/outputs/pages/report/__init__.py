"""The printed documents: the report and the signs."""
