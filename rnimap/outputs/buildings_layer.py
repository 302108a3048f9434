"""The verdicts on buildings as columns, for the layer and for JSON."""

import numpy as np

from rnimap.common.arrays import Array
from rnimap.common.language import language
from rnimap.outputs.frames import repeated
from rnimap.readers.table import cells
from rnimap.sites.buildings.building_table import Buildings
from rnimap.study.verdicts.buildings import BuildingVerdicts


def building_columns(buildings: Buildings, level: str, verdicts: BuildingVerdicts) -> dict[str, Array]:
    return {
        "name": buildings.name,
        "level": repeated(level, len(buildings)),
        "inside": verdicts.inside,
        "cleared": verdicts.cleared,
        "reason": cells([doubt and doubt.text(language()) for doubt in verdicts.doubt]),
        "field_v_m": verdicts.field_v_m,
        "share_of_limit": verdicts.share_of_limit,
        "worst_height_m": verdicts.worst_height_m,
        "height_m": buildings.height_m,
        "assumed": np.where(np.isnan(buildings.height_m), "height_m", "").astype(object),
    }
