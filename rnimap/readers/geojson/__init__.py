"""GeoJSON, which is read without GDAL so that mixed and missing values keep their types."""
