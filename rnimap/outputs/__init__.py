"""GIS files, the map, the report and the sign."""
