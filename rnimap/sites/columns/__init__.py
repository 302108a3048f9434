"""From a table's headers and cells to the values of properties."""
