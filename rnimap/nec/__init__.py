"""NEC-2 decks and models. Only `worker` imports PyNEC."""
