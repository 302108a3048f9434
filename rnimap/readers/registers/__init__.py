"""National registers as they are published."""
