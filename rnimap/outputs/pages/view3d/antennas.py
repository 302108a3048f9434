"""A site's antennas, masts and guys: their lines, their labels, and their figures."""

from functools import cached_property
from typing import Any

import numpy as np

from rnimap.common.arrays import Mask, Metres, Texts, first_rows, number_rows
from rnimap.common.language import Language
from rnimap.field.geometry.pieces import POINT, TRIANGLE, element_pieces
from rnimap.outputs.frames import per_value
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.drawings.flat_site import SiteMap
from rnimap.outputs.pages.drawings.side import Ground
from rnimap.outputs.pages.facts import antenna_facts, metres
from rnimap.outputs.pages.view3d.figure import raised
from rnimap.outputs.pages.view3d.scenery import INK, Scenery
from rnimap.outputs.styles import PASSIVE_STYLE

_MOST_LABELS, _MOST_DESCRIBED = 12, 6


class Antennas:
    """Its arrays have a row for each straight piece of the structure. `xy` and `top_m` are at both its ends."""

    def __init__(self, layers: Layers, site: SiteMap, ground: Ground, words: Language) -> None:
        self.layers, self.site, self.words, self.inventory = layers, site, words, layers.inventory
        pieces = element_pieces(site.elements)
        self.pieces = pieces.take(pieces.kind != TRIANGLE)
        self.xy: Metres = site.frame.flatten(self.pieces.corners[:, :2])
        self.top_m: Metres = self.pieces.top_m + ground.range_m(self.xy)[1]
        self.is_known: Mask = np.isfinite(self.top_m.sum(axis=1))
        self.is_radiating: Mask = site.elements.radiating[self.pieces.owner]
        self.has_known_radiator = bool((self.is_known & self.is_radiating).any())
        self.roles = {role: style for style, role in map(site.style_of, self.pieces.owner)}

        is_own = np.isin(self.inventory.link_antenna, site.antennas)
        antenna, element = self.inventory.link_antenna[is_own], self.inventory.link_element[is_own]
        self._by_element = [antenna[element == each].tolist() for each in np.unique(element)]

    def _radiating_from(self, chosen: Mask) -> list[int]:
        """The antennas that radiate from any of these pieces."""
        elements = np.unique(self.pieces.owner[chosen & self.is_radiating])
        return sorted({antenna for element in elements for antenna in self._by_element[element]})

    @property
    def of_unknown_height(self) -> list[str]:
        return list(dict.fromkeys(map(self._name, self._radiating_from(~self.is_known))))

    def add_to(self, scenery: Scenery) -> None:
        """A piece of unknown height is only marked on the ground."""
        figure, is_upright = scenery.figure, self.pieces.kind == POINT
        ends = raised(self.xy, self.top_m)
        ends[is_upright, 0, 2] -= self.pieces.depth_m[is_upright]
        ends[~self.is_known] = scenery.on_ground(self.xy[~self.is_known])

        # The bands of one panel are separate antennas in one spot, and are described together.
        spot, spots = number_rows(*np.nan_to_num(ends).reshape(-1, 6).round(2).T)
        first = first_rows(spot, spots)
        ends, is_upright, is_known = ends[first], is_upright[first], self.is_known[first]
        sharing = [self._radiating_from(spot == each) for each in range(spots)]
        looks = [self.site.style_of(element) for element in self.pieces.owner[first]]
        about = figure.describe([self._details(each, role) for each, (_, role) in zip(sharing, looks, strict=True)])

        for look in dict.fromkeys(looks):
            is_own, style = np.array([each == look for each in looks]), look[0]
            figure.lines(ends[is_own & is_known], style.colour, 2 * style.width, about[is_own & is_known])
            figure.dots(ends[is_own & is_upright, 1], style.colour, about[is_own & is_upright])
        feet = ends[is_upright, 0]
        figure.lines(np.stack([scenery.on_ground(feet[:, :2]), feet], axis=1), PASSIVE_STYLE.colour, 1.5)

        # An antenna is labelled at the top of what it shares with the fewest others.
        best_last = np.lexsort((is_upright, ends[..., 2].max(axis=1), [-len(each) for each in sharing]))
        labelled = {antenna: each for each in best_last for antenna in sharing[each]}
        for each in list(dict.fromkeys(labelled.values()))[:_MOST_LABELS]:
            name, *others = dict.fromkeys(map(self._name, sharing[each]))
            names = f"{name} (+{len(others)})" if others else name
            top = ends[each, ends[each, :, 2].argmax()]
            figure.label(top, names if is_known[each] else f"? {names}", INK, about[each])

    def _name(self, antenna: int) -> str:
        name = self.inventory.antennas.name[antenna]
        return name if isinstance(name, str) and name else str(self.inventory.antennas.id[antenna])

    def _details(self, antennas: list[int], role: str) -> dict[str, Any]:
        """Each figure lists the antennas' values in turn, or once if they agree."""

        def listed(texts: list[str]) -> str:
            if len(set(texts)) < 2:
                return "".join(texts[:1])
            return " | ".join(each or "–" for each in texts[:_MOST_DESCRIBED]) + " | …" * (len(texts) > _MOST_DESCRIBED)

        return {
            "title": listed([self._name(antenna) for antenna in antennas]),
            "headline": self.words.say(f"role.{role}"),
            "facts": [(label, listed(list(texts[antennas]))) for label, texts in self._facts.items()],
        }

    @cached_property
    def _facts(self) -> dict[str, Texts]:
        words, facts = self.words, antenna_facts(self.layers, self.words)
        for level in self.layers.study.settings.levels:
            label = words.say("view3d.alone", level=words.level(level.name))
            facts[label] = per_value(self.layers.calculation.distance_m(level), lambda each: metres(each, words))
        return facts
