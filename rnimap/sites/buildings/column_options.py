"""Sharing out the pairs of --column between the site files and the building files."""

from collections.abc import Collection, Mapping

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.sites.buildings.roles import Role, building_options, chosen_readings
from rnimap.sites.columns.meanings import headers_named_by
from rnimap.sites.inventory import Inventory


def options_for_buildings(inventory: Inventory) -> dict[str, str]:
    """The pairs without the columns that a site file has.

    What was meant for an antenna's `height` must not lower a building that has a column of the same name.
    """
    options = dict(inventory.reading.columns)
    for name, theirs in building_options(options).items():
        in_sites = headers_named_by(theirs, inventory.records.headers)
        options[name] = ",".join(wanted for wanted, headers in in_sites.items() if not headers)
    return {name: theirs for name, theirs in options.items() if theirs}


def shared_column_notes(inventory: Inventory, building_headers: Collection[str]) -> list[Note]:
    """A warning for each length that --column names in a site file, if it may have been meant for the buildings."""
    in_sites = chosen_readings(inventory.reading.columns, inventory.records.headers)
    in_buildings = {header.strip().casefold() for header in building_headers}
    return [
        Note("footprints_shared_column", {"column": quoted(header)}, warning=True)
        for header, reading in in_sites.items()
        if reading.role not in (Role.NAME, Role.IGNORED) and header.strip().casefold() in in_buildings
    ]


def refuse_missing_columns(options: Mapping[str, str], headers: list[str]) -> None:
    """`headers` are those of all the run's files."""
    for name, theirs in options.items():
        if not all(headers_named_by(theirs, headers).values()):
            listed = quoted(list(dict.fromkeys(headers)), 600)
            raise InputError(say("columns.no_such_column", name=name, theirs=theirs, headers=listed))
