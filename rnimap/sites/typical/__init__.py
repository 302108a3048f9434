"""Typical values: what a row lacks is filled from its `system`. See docs/typical.md."""
