"""The drawings of one site, for the report and the editor."""

from functools import cached_property

from rnimap.common.language import Language
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.drawings.barrier import Barrier
from rnimap.outputs.pages.drawings.flat_places import FlatPlace, flat_places
from rnimap.outputs.pages.drawings.flat_site import SiteMap
from rnimap.outputs.pages.drawings.paper import Drawing
from rnimap.outputs.pages.drawings.plan import draw_plan
from rnimap.outputs.pages.drawings.side import draw_side


class SiteDrawings:
    def __init__(self, layers: Layers, site: int, words: Language) -> None:
        self.layers, self.site, self.words = layers, SiteMap(layers.study, site), words

    @cached_property
    def barrier(self) -> Barrier | None:
        """None where no zone reaches the heights asked for."""
        level_name = self.site.measured(self.site.zones)
        return None if level_name is None else Barrier(self.site, level_name)

    @cached_property
    def places(self) -> list[FlatPlace]:
        return flat_places(self.site)

    def plan(self) -> Drawing:
        return draw_plan(self.layers, self.site, self.barrier, self.places, self.words)

    def side(self) -> Drawing | None:
        return draw_side(self.site, self.places, self.words)
