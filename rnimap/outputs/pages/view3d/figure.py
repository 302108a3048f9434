"""A figure in plotly's terms: meshes, lines and labels, each with what pointing at it says."""

import html
from base64 import b64encode
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Array, Geometries, Indices, Metres
from rnimap.common.language import printable
from rnimap.outputs.pages.drawings.paper import shortened

NOTHING = -1
"""In place of a row of `Figure.details`, for what has nothing to say."""
_LIGHTING = {"ambient": 0.78, "diffuse": 0.35, "specular": 0.05, "facenormalsepsilon": 0, "vertexnormalsepsilon": 0}
_LONGEST_LABEL = 26


class Figure:
    """Positions are (…, 3) arrays of east, north and up. What is on a `layer` can be switched off."""

    def __init__(self) -> None:
        self.traces: list[dict[str, Any]] = []
        self.labels: list[dict[str, Any]] = []
        self.details: list[Any] = []

    def describe(self, details: list[Any]) -> Indices:
        """Keep these for the page's script, and return the numbers by which shapes refer to them."""
        self.details += details
        return np.arange(len(self.details) - len(details), len(self.details))

    def mesh(self, vertices: Metres, triangles: Indices, about: Indices | int, layer: str = "", **look: Any) -> None:
        """`about` is for the whole mesh, or for each vertex."""
        corners = {name: _typed(each, "u4") for name, each in zip("ijk", triangles.T, strict=True)}
        self._add(vertices, about, layer, {"type": "mesh3d", "lighting": _LIGHTING, **corners, **look})

    def faces(self, corners: Metres, about: Indices | int, layer: str = "", **look: Any) -> None:
        """Flat triangles, as (triangle, 3, 3). Those with an unknown corner are left out."""
        is_known = np.isfinite(corners).all(axis=(1, 2))
        vertices, about = corners[is_known].reshape(-1, 3), np.broadcast_to(about, len(corners))[is_known].repeat(3)
        self.mesh(vertices, np.arange(len(vertices)).reshape(-1, 3), about, layer, flatshading=True, **look)

    def lines(self, ends: Metres, colour: str, width: float, about: Indices | int = NOTHING, layer: str = "") -> None:
        """Straight stretches, as (stretch, 2, 3)."""
        parted = np.pad(ends, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 3)
        trace = {"type": "scatter3d", "mode": "lines", "line": {"color": colour, "width": width}}
        self._add(parted, np.broadcast_to(about, len(ends)).repeat(3), layer, trace)

    def dots(self, at: Metres, colour: str, about: Indices, layer: str = "") -> None:
        self._add(at, about, layer, {"type": "scatter3d", "mode": "markers", "marker": {"color": colour, "size": 3}})

    def label(self, at: Metres, text: str, colour: str, about: int = NOTHING, layer: str = "") -> None:
        """One that is about something has a frame and a stalk, and can be pointed at even within a solid."""
        if not np.isfinite(at).all():
            return
        plain = html.escape(shortened(printable(text), _LONGEST_LABEL), quote=False)  # plotly reads some HTML
        look: dict[str, Any] = {"showarrow": False, "bgcolor": "#ffffffb3"}
        if about != NOTHING:
            look = {"bgcolor": "#fff", "bordercolor": colour, "arrowcolor": colour, "arrowwidth": 1, "arrowhead": 0}
            stalk_px = 24 + 19 * (len(self.labels) % 3)  # so that neighbours seldom hide each other
            look |= {"ax": 0, "ay": -stalk_px, "captureevents": True}
        position = dict(zip("xyz", at.tolist(), strict=True))
        annotation = position | look | {"text": plain, "font": {"color": colour}}
        self.labels.append({"annotation": annotation, "about": int(about), "layer": layer})

    def _add(self, vertices: Metres, about: Indices | int, layer: str, trace: dict[str, Any]) -> None:
        if np.isfinite(vertices).all(axis=1).any():
            positions = {name: _typed(each, "f4") for name, each in zip("xyz", vertices.T, strict=True)}
            trace = trace | positions | {"hoverinfo": "none"}
            self.traces.append({"trace": trace, "about": np.asarray(about).tolist(), "layer": layer})


def _typed(values: Array, dtype: str) -> dict[str, str]:
    return {"dtype": dtype, "bdata": b64encode(values.astype(f"<{dtype}").tobytes()).decode()}


def sides(shapes: Geometries) -> tuple[Metres, Indices]:
    """The straight stretches of lines and outlines, as (stretch, 2, 2), and the shape of each. A point has none."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    outlines = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
    paths, part = shapely.get_parts(outlines, return_index=True)
    xy, path = shapely.get_coordinates(paths, return_index=True)
    start = np.flatnonzero(path[1:] == path[:-1])
    return np.stack([xy[start], xy[start + 1]], axis=1), shape[part[path[start]]]


def triangles_in(areas: Geometries) -> tuple[Metres, Indices]:
    """Those that fill the areas, as (triangle, 3, 2), and the area of each."""
    triangles, area = shapely.get_parts(shapely.constrained_delaunay_triangles(areas), return_index=True)
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], area


def raised(xy: Metres, height_m: Metres | float) -> Metres:
    return np.concatenate([xy, np.broadcast_to(height_m, xy.shape[:-1])[..., None]], axis=-1)


def walls(feet: Metres, tops: Metres) -> Metres:
    """Two triangles between each stretch and the one above it."""
    return np.concatenate([feet, tops], axis=1)[:, [0, 1, 3, 0, 3, 2]].reshape(-1, 3, 3)
