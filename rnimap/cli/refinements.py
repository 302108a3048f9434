"""Which option would refine a result that rests on "any height" or on "all round"."""

import numpy as np
import shapely

from rnimap.common.language import say
from rnimap.common.notes import Remark
from rnimap.study.study import Study


def refinements(study: Study, any_height: str | None) -> list[Remark]:
    """Only those that the file has the data for. `any_height` names what rests on it: "zones" or "places"."""
    elements = study.inventory.elements
    keys = []
    if any_height and (elements.radiating & (np.isfinite(elements.top_m) | shapely.has_z(elements.geometry))).any():
        keys.append(f"{any_height}_at_any_height")
    if not study.settings.directional and study.calculation.models.patterns.are_usable[study.shown_antennas].any():
        keys.append("all_round")
    return [Remark(say(f"refine.{key}"), warning=False) for key in keys]
