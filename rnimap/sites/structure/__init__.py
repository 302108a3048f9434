"""The masts, wires and guys that radiate."""
