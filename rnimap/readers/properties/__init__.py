"""The input properties: `declarations` lists them, and `names` finds them among a file's columns."""

from rnimap.readers.properties.declarations import (
    ANTENNA_KINDS,
    ANTENNA_PROPERTIES,
    BROADCAST_POWERS,
    PLACE_PROPERTIES,
    POWERS,
    PROPERTIES,
    RANGES,
    SHAPEFILE_NAMES,
    Property,
)
from rnimap.readers.properties.names import (
    Meaning,
    antenna_kind,
    known_spelling,
    likely_meant,
    meaning_of,
    place_meaning_of,
    position_of,
    unit_ending,
)
from rnimap.readers.properties.words import squashed

__all__ = [
    "ANTENNA_KINDS", "ANTENNA_PROPERTIES", "BROADCAST_POWERS", "PLACE_PROPERTIES", "POWERS", "PROPERTIES", "RANGES",
    "SHAPEFILE_NAMES", "Meaning", "Property", "antenna_kind", "known_spelling", "likely_meant", "meaning_of",
    "place_meaning_of", "position_of", "squashed", "unit_ending",
]  # fmt: skip
