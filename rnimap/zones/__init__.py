"""From antennas to zones: fields, buffers, contours, and places inside them."""
