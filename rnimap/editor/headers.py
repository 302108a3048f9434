"""Which property each name in the edited files holds, with the user's --column taken into account."""

from collections.abc import Mapping
from typing import Any

from rnimap.editor.collection import Collection, properties_of
from rnimap.readers.properties import PROPERTIES, Meaning, meaning_of, place_meaning_of, position_of
from rnimap.sites.buildings.roles import building_options
from rnimap.sites.columns.meanings import check_chosen, chosen_columns, headers_named_by

_UNIT_SYMBOLS = {
    symbol.lower(): symbol for symbol in ("W", "kW", "dBm", "dBW", "dBi", "dBd", "Hz", "kHz", "MHz", "GHz")
}


def headers_in(*collections: Collection) -> list[str]:
    entries = [entry for collection in collections for entry in collection.entries]
    return list(dict.fromkeys(header for entry in entries for header in properties_of(entry.feature)))


class ChosenColumns:
    """The pairs of --column that concern properties. Those on positions have served once the file is open."""

    def __init__(self, columns: Mapping[str, str], opened_headers: list[str], has_buildings: bool) -> None:
        pairs = {name: theirs for name, theirs in columns.items() if not position_of(name)}
        in_files = _among(pairs, opened_headers)
        of_buildings = building_options(pairs) if has_buildings else {}
        self._pairs = {name: theirs for name, theirs in pairs.items() if name in in_files or name not in of_buildings}
        self.of_buildings = {name: theirs for name, theirs in of_buildings.items() if name not in in_files}
        check_chosen(self._pairs, opened_headers)

    def among(self, headers: list[str]) -> dict[str, str]:
        """The library refuses a column that no feature has, and the user may have deleted the last that had it."""
        return _among(self._pairs, headers)

    def for_the_form(self, sites: Collection, places: Collection) -> dict[str, Any]:
        """So that the form edits `Puissance` in place, and gives a new item the columns that the library will read."""
        known = {header: meaning_of(header) for header in (*PROPERTIES, "gain_dbi", *headers_in(sites, places))}
        chosen = {
            "sites": chosen_columns(self._pairs, headers_in(sites), meaning_of),
            "places": chosen_columns(self._pairs, headers_in(places), place_meaning_of),
        }
        return {
            "headers": _meanings_data(known),
            "chosen": {part: _meanings_data(meanings) for part, meanings in chosen.items()},
        }


def _among(pairs: Mapping[str, str], headers: list[str]) -> dict[str, str]:
    present = {
        name: [wanted for wanted, found in headers_named_by(theirs, headers).items() if found]
        for name, theirs in pairs.items()
    }
    return {name: ",".join(wanted) for name, wanted in present.items() if wanted}


def unit_symbol(unit: str | None) -> str | None:
    """None where the form's label says it already."""
    return None if unit in (None, "", "deg", "db") else _UNIT_SYMBOLS.get(str(unit), unit)


def _meanings_data(meanings: dict[str, Meaning | None]) -> list[tuple[str, dict[str, Any]]]:
    return [(header, _meaning_data(meaning)) for header, meaning in meanings.items() if meaning]


def _meaning_data(meaning: Meaning) -> dict[str, Any]:
    unit = unit_symbol(meaning.unit)
    return {"property": meaning.property.name, "unit": unit, "rank": meaning.rank, "tolerant": meaning.tolerant}
