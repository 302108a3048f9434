"""One fetch, from its areas to its files. Nothing is written until every reply is known to be whole."""

import tempfile
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Mask
from rnimap.common.errors import InputError
from rnimap.common.language import language, say
from rnimap.common.notes import Note
from rnimap.fetch import files, ign_buildings, ign_ground, osm_buildings
from rnimap.fetch.areas import Area
from rnimap.fetch.client import Client, ServiceFailure
from rnimap.fetch.files import Targets
from rnimap.fetch.ign_ground import Ground
from rnimap.fetch.services import Service, Services
from rnimap.study.calculation import Progress, silent
from rnimap.study.provenance import Provenance

WIDER_M = 2000.0
"""An area that seems to have no building is asked for again, this much wider, to tell open land from a fault."""
_SAME_WALL_DEG = 3e-5
"""About 3 m, within which two surveys draw the same wall."""
_PROVIDERS = {"ign": ign_buildings, "osm": osm_buildings}


@dataclass(frozen=True)
class Fetched:
    building_count: int
    buildings: Provenance
    terrain: Provenance | None
    notes: list[Note]


def recipients(areas: list[Area], services: Services) -> list[Service]:
    """Those who will see the sites' position."""
    return [getattr(services, key) for key in _PROVIDERS if any(key in area.sources for area in areas)]


def download(areas: list[Area], services: Services, targets: Targets, progress: Progress = silent) -> Fetched:
    """It replaces only files that an earlier fetch wrote, and that have not changed since."""
    may_have_ground = any("ign" in area.sources for area in areas)
    files.refuse_to_replace([targets.buildings, targets.terrain] if may_have_ground else [targets.buildings])
    with tempfile.TemporaryDirectory(prefix="rnimap-") as scratch:
        job = _Download(services, progress, Path(scratch))
        try:
            for area in areas:
                job.add_buildings(area)
            ground = job.ground()
        except ServiceFailure as failure:
            raise InputError(f"{failure}\n{say('fetch.nothing_written')}") from None
    progress(say("fetch.writing"))
    return job.write(ground, targets)


class _Download:
    def __init__(self, services: Services, progress: Progress, scratch: Path) -> None:
        self.clients = {key: Client(getattr(services, key), progress) for key in _PROVIDERS}
        self.scratch = scratch
        self.frames: dict[str, list[gpd.GeoDataFrame]] = {key: [] for key in _PROVIDERS}
        self.areas: list[Area] = []
        self.french_areas: list[Area] = []
        """Those in which IGN has buildings, and so must have ground."""
        self.notes: list[Note] = []

    def add_buildings(self, area: Area) -> None:
        found = self._buildings(area)
        # Near a border IGN may rightly have nothing, but OpenStreetMap covers both sides.
        witness = area.sources[-1]
        if found[witness].empty:
            found = self._buildings(area.widened(WIDER_M))
        if found[witness].empty:
            raise ServiceFailure(self.clients[witness].service, "no_buildings", position=area.position)
        self.areas.append(area)
        for key, frame in found.items():
            if not frame.empty:
                self.frames[key].append(frame)
        if "ign" in found and not found["ign"].empty:
            self.french_areas.append(area)
        if area.may_be_abroad and "osm" not in area.sources:
            self.notes.append(Note("fetched_one_side", {"position": area.position}, warning=True))

    def _buildings(self, area: Area) -> dict[str, gpd.GeoDataFrame]:
        found = {}
        for key in area.sources:
            client = self.clients[key]
            client.begin(say("fetch.asking_buildings", service=client.service.label))
            if key == "ign" and area.territory:
                found[key] = ign_buildings.ign_buildings(client, area, area.territory, self.scratch)
            else:
                found[key] = osm_buildings.osm_buildings(client, area, self.scratch)
        return found

    def ground(self) -> Ground | None:
        territory = self.french_areas[0].territory if self.french_areas else None
        if len(self.french_areas) < len(self.areas):
            self.notes.append(
                Note("fetched_some_ground" if territory else "fetched_no_ground", warning=bool(territory))
            )
        if territory is None:
            return None
        if find_spec("rasterio") is None:
            self.notes.append(Note("ground_needs_extra", warning=True))
            return None
        client = self.clients["ign"]
        client.begin(say("fetch.asking_ground", service=client.service.label))
        ground = Ground(client, self.french_areas, territory, self.scratch)
        ground.download()
        if ground.unknown_share:
            self.notes.append(Note("fetched_ground_gaps", {"percent": language().up(100 * ground.unknown_share)}))
        return ground

    def write(self, ground: Ground | None, targets: Targets) -> Fetched:
        moment, used = files.now(), [key for key, frames in self.frames.items() if frames]
        frame = self._distinct_buildings()
        buildings = Provenance(
            source="; ".join(self.clients[key].service.origin + _PROVIDERS[key].PATH for key in used),
            attribution="; ".join(_PROVIDERS[key].ATTRIBUTION for key in used),
            fetched=moment,
            area=_outline(self.areas),
        )
        terrain, written, folder = None, [targets.buildings], targets.buildings.parent
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".rnimap-", dir=folder) as staging:
            files.write_buildings(Path(staging, targets.buildings.name), frame, buildings)
            if ground:
                source = self.clients["ign"].service.origin + ign_ground.PATH
                terrain = Provenance(source, ground.attribution, moment, _outline(self.french_areas))
                files.write_terrain(Path(staging, targets.terrain.name), ground, terrain)
                written.append(targets.terrain)
            files.refuse_to_replace(written)  # one may have appeared meanwhile
            for path in written:
                Path(staging, path.name).replace(path)
        return Fetched(len(frame), buildings, terrain, self.notes)

    def _distinct_buildings(self) -> gpd.GeoDataFrame:
        """Areas may overlap, and near a border both sources have the French buildings. IGN's are then kept."""
        ign, osm = (_without_repeats(frames) for frames in self.frames.values())
        if ign.empty or osm.empty:
            return osm if ign.empty else ign
        return pd.concat([ign, osm[~_are_covered(osm, ign)]], ignore_index=True)


def _are_covered(buildings: gpd.GeoDataFrame, others: gpd.GeoDataFrame) -> Mask:
    """Whether each lies wholly on the others, which may divide a block in another way."""
    shapes = shapely.make_valid(buildings.geometry.to_numpy())
    covers = shapely.buffer(shapely.make_valid(others.geometry.to_numpy()), _SAME_WALL_DEG, quad_segs=1)
    tree = shapely.STRtree(covers)
    return np.array([shapely.union_all(covers[tree.query(shape)]).covers(shape) for shape in shapes])


def _without_repeats(frames: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    if not frames:
        return gpd.GeoDataFrame()
    frame = pd.concat(frames, ignore_index=True)
    return frame[~frame.to_wkb().duplicated()].reset_index(drop=True)


def _outline(areas: list[Area]) -> shapely.Geometry:
    return shapely.union_all([shapely.box(*area.box) for area in areas])
