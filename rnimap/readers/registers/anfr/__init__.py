"""ANFR's national tables. They hold millions of rows, so they are scanned for the sites that a run is about."""
