"""Reading NEC decks, card by card."""
