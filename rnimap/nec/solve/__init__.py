"""Solving a model in a process of its own, and sampling its near field."""
