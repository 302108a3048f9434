"""Dividing a scene into groups of emitters that are drawn together."""
