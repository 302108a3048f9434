"""The shapes that radiate: bodies, structures and their pieces."""
