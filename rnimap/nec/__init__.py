"""NEC-2 decks and models. Only `solver` imports PyNEC, in a process of its own."""
