"""The verdicts on buildings as columns, for the layer and for JSON."""

import numpy as np

from rnimap.common.arrays import Array, Indices
from rnimap.common.language import language
from rnimap.outputs.frames import repeated
from rnimap.physics.limits import Level
from rnimap.readers.table import cells
from rnimap.study.study import Study


def building_columns(study: Study, level: Level, rows: Indices) -> dict[str, Array]:
    """For these rows of the `whole_buildings`."""
    buildings = study.calculation.surroundings.whole_buildings.take(rows)
    verdicts = study.building_verdicts[level.name].take(rows)
    columns = {
        "name": buildings.name,
        "level": repeated(level.name, len(buildings)),
        "inside": verdicts.inside,
        "cleared": verdicts.cleared,
        "reason": cells([doubt and doubt.text(language()) for doubt in verdicts.doubt]),
        "field_v_m": verdicts.field_v_m,
        "share_of_limit": verdicts.share_of_limit,
        "worst_height_m": verdicts.worst_height_m,
        "tolerance_percent": verdicts.tolerance_percent,
        "height_m": buildings.height_m,
        "assumed": np.where(np.isnan(buildings.height_m), "height_m", "").astype(object),
    }
    if study.building_estimates is None:
        return columns
    estimates = [study.building_estimates[row] for row in rows]
    return columns | {
        "likely_low_v_m": np.array([each.low_v_m for each in estimates]),
        "likely_high_v_m": np.array([each.high_v_m for each in estimates]),
        "outlook": cells([each and each.value for each in study.building_outlooks(level, rows)]),
    }
