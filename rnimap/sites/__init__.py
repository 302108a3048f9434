"""The tables of antennas and elements, and the readers that fill them."""
