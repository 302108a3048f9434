"""The plan and the side view of a site, to scale."""
