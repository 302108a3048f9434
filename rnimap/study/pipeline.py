"""From files and options to a study. The commands and the Python API both start here."""

from collections.abc import Sequence

import numpy as np

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Concern
from rnimap.readers.focus import Focus
from rnimap.readers.sources import Source
from rnimap.sites.buildings.column_options import refuse_missing_columns
from rnimap.sites.buildings.roles import building_options
from rnimap.sites.inventory import Sites
from rnimap.sites.places import Places, read_places
from rnimap.sites.read import read_inventory
from rnimap.sites.reading_options import ReadingOptions
from rnimap.study.calculation import Calculation, Progress, silent, vetted
from rnimap.study.settings import Options, Settings
from rnimap.study.study import Selection, Study


def start_study(
    sites: Sites | Source | Sequence[Source],
    options: Options,
    reading: ReadingOptions | None = None,
    progress: Progress = silent,
    more_places: Places | None = None,
    places_only: bool = False,
) -> Study:
    """Read and check every input. Zones and verdicts are worked out when first asked for.

    `Sites` that are read already keep the reading options that they were given. With `places_only`, nothing but
    the places' verdicts will be asked for, so a national register need only be read round them.
    """
    settings = options.settings()
    selection = Selection.of(options.site_ids, options.bbox)
    reading = _reading(sites, reading or ReadingOptions())
    places = more_places
    if options.places is not None:
        progress(say("step.reading_places"))
        from_files = read_places(options.places, reading)
        places = from_files.followed_by(more_places) if more_places else from_files
    place_headers = places.headers if places else []
    # The building files are read last, since the sites decide which part of them is needed.
    checked_later = building_options(reading.columns) if settings.buildings else {}
    if isinstance(sites, Sites):
        inventory = sites._inventory
    else:
        progress(say("step.reading_sites"))
        parts = places.parts if places and (places_only or selection) else None
        focus = Focus.of(selection.bbox, selection.site_ids, parts, settings.needed_levels)
        inventory = read_inventory(sites, reading, settings.needed_levels, place_headers, checked_later, focus)
    inventory = inventory.concerning(_concerns(settings, places))
    calculation = Calculation(vetted(inventory, settings), settings, progress)
    if checked_later:
        files = calculation.surroundings.building_files
        refuse_missing_columns(checked_later, [*inventory.records.headers, *place_headers, *files.headers])
    return Study(calculation, places, selection)


def _reading(sites: Sites | Source | Sequence[Source], asked: ReadingOptions) -> ReadingOptions:
    """Typical values cannot be added to `Sites` that are read already, and doing without could shrink a zone."""
    if not isinstance(sites, Sites):
        return asked
    used = sites._inventory.reading
    if (asked.typical and not used.typical) or asked.typical_table not in (None, used.typical_table):
        raise InputError(say("error.typical_too_late"))
    return used


def _concerns(settings: Settings, places: Places | None) -> list[Concern]:
    places_have_heights = places is not None and bool(np.isfinite(places.low_m).any())
    used = {
        Concern.PATTERNS: settings.directional,
        Concern.HEIGHTS: settings.heights is not None or places_have_heights or bool(settings.buildings),
        Concern.SUMS: settings.summed,
        Concern.FORMULA_ALONE: not settings.full_wave,
    }
    return [concern for concern, is_used in used.items() if is_used]
