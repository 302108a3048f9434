"""The notice for a roof's door: a plan of the zones that someone on the roof can meet, and what to do."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import shapely

from rnimap.common.geodesy import to_earth
from rnimap.common.language import Language
from rnimap.field.ground.people import PERSON_M
from rnimap.outputs.pages.drawings.flat_site import SiteMap
from rnimap.outputs.pages.drawings.plan import draw_roof
from rnimap.physics.limits import Level
from rnimap.study.calculation import Calculation
from rnimap.study.study import Study
from rnimap.zones.polygons import flattened, repaired

_SHARED_WALL_M = 0.3
"""Buildings that overlap by no more than this stand side by side, and not one on the other."""


class AccessNotices:
    """`levels` are those of the signs: the main one, and then the workers' if the run has it."""

    def __init__(self, study: Study, levels: tuple[Level, ...], words: Language) -> None:
        self._study, self._levels, self._words = study, levels, words

    def of(self, site: int) -> dict[str, Any] | None:
        """None unless the site stands on a known roof."""
        if not (self._study.has_buildings and SiteMap(self._study, site).roof):
            return None
        words, on_roofs = self._words, SiteMap(self._on_roofs, site)
        roof = _whole_roof(on_roofs)
        zones = {level.name: self._zone(level, on_roofs) for level in self._levels}
        height = words.number(self._on_roofs.calculation.people.heights[1])
        return {
            "plan": draw_roof(on_roofs, roof, zones, words),
            "zones": [{"style": on_roofs.looks[name]} | self._rule(name, zone, roof) for name, zone in zones.items()],
            "to_do": [words.say(f"notice.{key}", height=height) for key in ("climbing", "touching", "changes")],
        }

    @cached_property
    def _on_roofs(self) -> Study:
        """The run as it bears on someone who stands on a roof, with all the antennas emitting together."""
        study, settings = self._study, self._study.settings
        low_m, high_m = settings.heights or (0.0, 0.0)
        heights = (0.0, max(high_m, PERSON_M) if low_m == 0 else PERSON_M)
        if settings.summed and settings.heights == heights and set(self._levels) <= set(settings.levels):
            return study
        calculation = Calculation(study.inventory, replace(settings, summed=True, heights=heights, levels=self._levels))
        calculation.solved = study.calculation.solved
        return Study(calculation, None, study.selection)

    def _zone(self, level: Level, site: SiteMap) -> Any:
        """Another operator may be on the same roof, so this is not only the site's own."""
        parts = self._on_roofs.calculation.zones(level).geometry
        is_facing = site.frame.faces(to_earth(*shapely.bounds(parts)[:, :2].T))
        return shapely.MultiPolygon(list(shapely.get_parts(repaired(flattened(parts[is_facing], site.frame)))))

    def _rule(self, level_name: str, zone: Any, roof: Any) -> dict[str, str]:
        """Workers may enter the public's zone only where the plan shows their own."""
        whose = "workers" if level_name == "occupational" else "public"
        parts = shapely.get_parts(zone)
        on_roof = shapely.union_all(parts[shapely.intersects(parts, roof)])
        extent = "none" if on_roof.is_empty else "all" if on_roof.covers(roof) else "part"
        detail = f"{whose}_detail" if whose == "workers" or len(self._levels) > 1 else "alone_detail"
        return {
            "order": self._words.say(f"notice.{whose}_{extent}"),
            "detail": "" if extent == "none" else self._words.say(f"notice.{detail}"),
        }


def _whole_roof(site: SiteMap) -> Any:
    """The roof under the antennas may be that of a lift's housing, so those that it stands on are joined to it."""
    assert site.roof is not None
    own = site.roof.footprint[0]
    inner = own.buffer(-_SHARED_WALL_M)
    under = site.buildings_in(own if inner.is_empty else inner)
    return shapely.union_all([own, *under.footprint])
