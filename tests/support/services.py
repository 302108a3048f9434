"""A stand-in on loopback for IGN's services, Overpass and Photon, written from their documents.

It uses nothing of rnimap. Tests fill its town, and make it misbehave through `spoil`.
"""

import json
import re
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from build import PARIS, at

WFS, WMS, OVERPASS, GEOCODER, PHOTON = "/wfs/ows", "/wms-r", "/api/interpreter", "/geocodage/search", "/api"
LIDAR = "IGNF_LIDAR-HD_MNT_ELEVATION.ELEVATIONGRIDCOVERAGE.LAMB93"
RGE_ALTI = "ELEVATION.ELEVATIONGRIDCOVERAGE.HIGHRES"
NO_DATA = {LIDAR: -9999, RGE_ALTI: -99999}
EXCEPTION_REPORT = (
    b'<?xml version="1.0"?><ows:ExceptionReport xmlns:ows="http://www.opengis.net/ows/1.1"><ows:Exception>'
    b"<ows:ExceptionText>Layer is being updated</ows:ExceptionText></ows:Exception></ows:ExceptionReport>"
)


@dataclass
class Request:
    path: str
    values: dict
    headers: dict
    is_for_a_proxy: bool


@dataclass
class Reply:
    body: object
    """Bytes, or a document to send as JSON."""
    status: int = 200
    headers: dict = field(default_factory=dict)

    @property
    def data(self):
        return self.body if isinstance(self.body, bytes) else json.dumps(self.body).encode()


@dataclass
class House:
    outline: shapely.Polygon
    height_m: float
    in_france: bool = True


def house(east_m, north_m, height_m=9.0, origin=PARIS, in_france=True):
    corners = [at(east_m + x, north_m + y, origin) for x, y in ((-5, -5), (5, -5), (5, 5), (-5, 5))]
    return House(shapely.Polygon(corners), height_m, in_france)


def street(count, origin=PARIS, north_m=30, **more):
    return [house(20 * (number - count // 2), north_m, origin=origin, **more) for number in range(count)]


def address(lon_lat, **properties):
    return {"type": "Feature", "geometry": {"type": "Point", "coordinates": lon_lat}, "properties": properties}


def moved(shape, source, target):
    convert = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return shapely.transform(shape, convert.transform, interleaved=False)


class MockServices:
    def __init__(self):
        self.url = None
        self.requests = []
        self.houses = street(7)
        self.most_per_page = 5000
        self.knows_total = True
        self.ground = {LIDAR: lambda x, y: 35.0 + 0 * x, RGE_ALTI: lambda x, y: 36.0 + 0 * x}
        """Elevations on the grid that is asked for. NaN is no data."""
        self.addresses = {GEOCODER: [], PHOTON: []}
        self._spoilers = {}

    def asked(self, path):
        return [request for request in self.requests if request.path == path]

    def spoil(self, path, change, only=None):
        """`change` gets the right reply, and edits it or returns another. `only` counts the requests from 0."""
        self._spoilers[path] = change, only

    def answer(self, request):
        number = len(self.asked(request.path))
        self.requests.append(request)
        routes = {WFS: self._features, WMS: self._image, OVERPASS: self._elements}
        reply = routes.get(request.path, self._matches)(request)
        change, only = self._spoilers.get(request.path, (None, None))
        changed = change(reply) if change and (only is None or number in only) else None
        return changed if isinstance(changed, Reply) else reply

    def _features(self, request):
        values = request.values
        assert (values["SERVICE"], values["VERSION"], values["TYPENAMES"]) == ("WFS", "2.0.0", "BDTOPO_V3:batiment")
        *edges, box_crs = values["BBOX"].split(",")
        edges = list(map(float, edges))
        if pyproj.CRS(box_crs).axis_info[0].direction == "north":
            edges = [edges[1], edges[0], edges[3], edges[2]]
        box = moved(shapely.box(*edges), box_crs, 4326)
        matched = [(n, each) for n, each in enumerate(self.houses) if each.in_france and box.intersects(each.outline)]
        page = matched[int(values["STARTINDEX"]) :][: min(int(values["COUNT"]), self.most_per_page)]
        features = [
            {
                "type": "Feature",
                "id": f"batiment.{number}",
                "geometry": shapely.geometry.mapping(
                    shapely.force_3d(
                        shapely.MultiPolygon([moved(each.outline, 4326, values["SRSNAME"])]), 35 + each.height_m
                    )
                ),
                "geometry_name": "geometrie",
                "properties": {
                    "cleabs": f"BATIMENT{number:016}",
                    "hauteur": each.height_m,
                    "altitude_minimale_sol": 35.0,
                    "altitude_maximale_toit": 37.0 + each.height_m,
                    "nombre_d_etages": None,
                    "construction_legere": False,
                },
            }
            for number, each in page
        ]
        total = len(matched) if self.knows_total else "unknown"
        name = values["SRSNAME"].replace("EPSG:", "urn:ogc:def:crs:EPSG::")
        crs = {"type": "name", "properties": {"name": name}} if page else None
        counts = {"totalFeatures": total, "numberMatched": total, "numberReturned": len(page)}
        return Reply({"type": "FeatureCollection", "features": features, "crs": crs} | counts)

    def _image(self, request):
        values = request.values
        assert (values["VERSION"], values["FORMAT"], values["STYLES"]) == ("1.3.0", "image/geotiff", "")
        box, columns, rows = list(map(float, values["BBOX"].split(","))), int(values["WIDTH"]), int(values["HEIGHT"])
        if max(columns, rows) > 5000 or (values["LAYERS"] == LIDAR and values["CRS"] != "EPSG:2154"):
            return Reply(EXCEPTION_REPORT, 400)
        x = box[0] + (np.arange(columns) + 0.5) * (box[2] - box[0]) / columns
        y = box[3] - (np.arange(rows) + 0.5) * (box[3] - box[1]) / rows
        elevation_m = np.nan_to_num(self.ground[values["LAYERS"]](*np.meshgrid(x, y)), nan=NO_DATA[values["LAYERS"]])
        return Reply(geotiff(elevation_m.astype("float32"), box, values["CRS"]))

    def _elements(self, request):
        if "python" in request.headers.get("User-Agent", "python").lower():
            return Reply(b"<html>Not Acceptable</html>", 406)
        edges = re.findall(r'\["building"\]\(([-\d.]+),([-\d.]+),([-\d.]+),([-\d.]+)\)', request.values["data"])
        boxes = [shapely.box(w, s, e, n) for s, w, n, e in np.array(edges, dtype=float)]
        if any(abs(edge) > 180 for box in boxes for edge in box.bounds):
            return Reply(b"<html>static error: only values between -180.0 and 180.0 are allowed</html>", 400)
        elements = [
            {
                "type": "way",
                "id": number + 1,
                "nodes": [10 * number + corner for corner in (1, 2, 3, 4, 1)],
                "geometry": [{"lat": lat, "lon": lon} for lon, lat in each.outline.exterior.coords],
                "tags": {"building": "yes", "height": f"{each.height_m:g}"},
            }
            for number, each in enumerate(self.houses)
            if shapely.intersects(boxes, each.outline).any()
        ]
        return Reply({"version": 0.6, "generator": "Overpass API", "elements": elements})

    def _matches(self, request):
        if request.path not in self.addresses:
            return Reply(b"Not found", 404)
        return Reply({"type": "FeatureCollection", "features": self.addresses[request.path]})


def geotiff(values, box, crs):
    rows, columns = values.shape
    west, south, east, north = box
    transform = rasterio.Affine((east - west) / columns, 0, west, 0, (south - north) / rows, north)
    grid = {"width": columns, "height": rows, "transform": transform}
    with rasterio.MemoryFile() as file:
        with file.open(driver="GTiff", count=1, dtype=values.dtype, crs=crs, **grid) as image:
            image.write(values, 1)
        return file.read()


def _started():
    mock = MockServices()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            values = dict(parse_qsl(address.query or form, keep_blank_values=True))
            reply = mock.answer(Request(address.path, values, dict(self.headers), bool(address.netloc)))
            self.send_response(reply.status)
            for name, value in ({"Content-Length": len(reply.data)} | reply.headers).items():
                self.send_header(name, str(value))
            with suppress(ConnectionError):  # the client may have given up
                self.end_headers()
                self.wfile.write(reply.data)

        do_POST = do_CONNECT = do_GET

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    mock.url = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    return mock, server


@cache
def standby_url():
    """For editors in tests that mean to ask no service: if one did, it would still reach only a mock."""
    return _started()[0].url


@pytest.fixture
def services(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    mock, server = _started()
    with server:
        yield mock
        server.shutdown()
