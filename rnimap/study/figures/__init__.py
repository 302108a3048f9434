"""The figures that sum up a site."""
