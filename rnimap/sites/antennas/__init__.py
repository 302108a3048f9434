"""Which features make each antenna, and what it emits."""
