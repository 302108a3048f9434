"""Bounds on the ground, against the pixels themselves and SciPy's bilinear interpolation."""

import gzip
import shutil
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyproj
import pytest
import rasterio
from build import DATA, GEOD, shared
from rasterio import Affine
from scipy.ndimage import map_coordinates

import rnimap
from rnimap.common.language import LANGUAGES, language
from rnimap.readers.formats import ascii_grids
from rnimap.readers.formats.rasters import describe_raster
from rnimap.sites.terrain import pixels as terrain_pixels
from rnimap.sites.terrain.elevations import read_terrain

LAMBERT = Affine(5, 0, 600_000, 0, -5, 6_650_000)
GRIDS = {
    "lambert": (2154, LAMBERT),
    "rotated": (32631, Affine(4, 1, 400_000, 1.5, -6, 5_200_000)),
    "degrees far north": (4326, Affine(1e-4, 0, 18.9, 0, -1e-4, 69.7)),
    "degrees past 180": (4326, Affine(1e-4, 0, 179.98, 0, -1e-4, -16.8)),
    "mercator, south up": (3857, Affine(8, 0, 1_000_000, 0, 8, 8_000_000)),
}
ROUGH = np.random.default_rng(1).normal(size=(300, 600)).cumsum(axis=0).cumsum(axis=1) / 5 + 500
FLAT = np.full((20, 20), 100.0)


def write(path, values, crs=2154, transform=LAMBERT, driver="GTiff", nodata=None, **settings):
    height, width = values.shape
    with rasterio.open(
        path, "w", driver, width, height, 1, crs and f"EPSG:{crs}", transform, values.dtype, nodata
    ) as file:
        file.write(values, 1)
        for name, value in settings.items():
            setattr(file, name, [value])
    return path


def lon_lat(column, row, crs=2154, transform=LAMBERT):
    x, y = np.tensordot(np.reshape(transform, (3, 3))[:2], np.broadcast_arrays(column, row, 1), 1)
    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)


def load(paths, crs=None, where=None, radius_m=1):
    terrain = read_terrain(paths, crs, *(where or lon_lat(10, 10)), radius_m)
    assert all(note.text(language(code), hints=True) for note in terrain.notes for code in LANGUAGES)
    return terrain


def both_readings(values, lon, lat, crs, transform):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    x = x % 360 if crs == 4326 else x
    column, row = np.tensordot(np.reshape(~transform, (3, 3))[:2], [x, y, np.ones_like(x)], 1)
    inside = (column >= 0) & (column < values.shape[1]) & (row >= 0) & (row < values.shape[0])
    level, bilinear = (map_coordinates(values, [row - 0.5, column - 0.5], order=k, mode="nearest") for k in (0, 1))
    return np.where(inside, level, np.nan), bilinear


def assert_bounds(terrain, values, crs=2154, transform=LAMBERT, most_radius_m=400):
    random = np.random.default_rng(2)
    lon, lat = lon_lat(
        *random.uniform(-0.02, 1.02, (2, 1500, 1)) * np.reshape(values.shape[::-1], (2, 1, 1)), crs, transform
    )
    radius_m = most_radius_m * 10 ** random.uniform(-3.5, 0, lon.shape)
    lowest_m, highest_m = terrain.elevation_range_m(lon, lat, radius_m)
    distance_m = radius_m * np.minimum(random.uniform(0, 2, (len(lon), 100)), 1)
    samples = GEOD.fwd(*np.broadcast_arrays(lon, lat, random.uniform(0, 360, distance_m.shape), distance_m))[:2]
    level, bilinear = both_readings(values, *samples, crs, transform)
    has_gap = np.isnan(level).any(axis=1)
    assert (lowest_m[has_gap] == -np.inf).all()
    assert (highest_m[has_gap] == np.inf).all()
    assert np.isfinite(lowest_m[~has_gap]).mean() > 0.9
    for ground_m in (level, bilinear):
        assert not ((ground_m < lowest_m - 1e-6) | (ground_m > highest_m + 1e-6)).any()

    level, bilinear = both_readings(values, lon, lat, crs, transform)
    known = ~np.isnan(level + bilinear)
    lowest_m, highest_m = terrain.elevation_range_m(lon, lat, 0)
    assert lowest_m[known] == pytest.approx(np.minimum(level, bilinear)[known], abs=1e-4)
    assert highest_m[known] == pytest.approx(np.maximum(level, bilinear)[known], abs=1e-4)


@pytest.mark.parametrize("grid", GRIDS)
def test_bounds_hold_and_tighten_in_any_crs(tmp_path, grid):
    assert_bounds(load(write(tmp_path / "a.tif", ROUGH, *GRIDS[grid])), ROUGH, *GRIDS[grid])


@pytest.mark.parametrize("radius_m", [0.01, 1, 3, 20, 150, 600])
def test_bounds_grow_like_slope_times_radius(tmp_path, radius_m):
    terrain = load(write(tmp_path / "a.tif", np.tile(0.5 * np.arange(600), (400, 1))))  # 10 %, in steps of 0.5 m
    lowest_m, highest_m = terrain.elevation_range_m(*lon_lat(np.linspace(250, 350, 999), 200), radius_m)
    assert (highest_m - lowest_m >= 0.199 * radius_m).all()
    assert (highest_m - lowest_m <= 0.1 * 2 * radius_m * 1.8 + (0.5 if radius_m < 2.5 else 1.5)).all()


def test_abutting_tiles_leave_no_seam_within_a_small_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(terrain_pixels, "_MOST_WHOLE_CHUNKS", 2)
    monkeypatch.setattr(terrain_pixels, "_MOST_OPEN_FILES", 1)
    paths = [
        write(
            tmp_path / f"{x}_{y}.tif",
            ROUGH[y : y + 150, x : x + 200],
            2154,
            Affine(5, 0, 6e5 + 5 * x, 0, -5, 665e4 - 5 * y),
        )
        for x in (200, 0, 400)
        for y in (150, 0)
    ]
    terrain = load(paths)
    assert_bounds(terrain, ROUGH)
    points = lon_lat(*np.random.default_rng(5).uniform(20, 280, (2, 8, 500)))
    with ThreadPoolExecutor(4) as pool:
        apart = list(pool.map(lambda lon, lat: terrain.elevation_range_m(lon, lat, 7), *points))
    assert np.array_equal(np.stack(apart, axis=1), terrain.elevation_range_m(*points, 7))


def test_tiles_on_different_grids_abut_and_overlap(tmp_path):
    east = write(tmp_path / "east.tif", FLAT + 7, transform=Affine(3, 0, 600_100, 0, -3, 6_649_999))
    over = write(tmp_path / "over.tif", FLAT[:4, :4] - 9)
    terrain = load([write(tmp_path / "west.tif", FLAT), east, over])
    lowest_m, highest_m = terrain.elevation_range_m(
        *lon_lat([20, 20, 2, 10, 25, 20], [5, 5, 2, 10, 5, 11]), [0.01, 12, 1, 1, 1, 12]
    )
    assert list(lowest_m) == pytest.approx([100, 100, 91, 100, 107, -np.inf])
    assert list(highest_m) == pytest.approx([107, 107, 100, 100, 107, np.inf])


@pytest.mark.parametrize(
    ("mark", "declared"), [(0, 0), (np.nan, None), (-9999, None), (-32768, None), (-99999, None), (-3.4e38, None)]
)
def test_hole_is_unbounded_unless_another_tile_fills_it(tmp_path, mark, declared):
    values = FLAT.astype("float32")
    values[10, 10] = mark
    path, points = write(tmp_path / "a.tif", values, nodata=declared), lon_lat([10.5, 11.3, 11.3], 10.5)
    assert [(note.key, note.warning) for note in load(path).notes] == [("raster_gaps", True)]
    assert list(load(path).elevation_range_m(*points, [0, 2, 1])[1]) == pytest.approx([np.inf, np.inf, 100])
    filled = load([path, write(tmp_path / "b.tif", FLAT, transform=Affine(30, 0, 599_900, 0, -30, 6_650_100))])
    assert list(filled.elevation_range_m(*points, [0, 2, 1])[1]) == pytest.approx([100] * 3)
    assert not filled.notes


def west_and_east_m(path):
    """The highest ground at a point in each half of a model of 20 by 20 pixels."""
    return list(load(path).elevation_range_m(*lon_lat([5, 15], 10), 1)[1])


@pytest.mark.parametrize(
    ("dtype", "opaque", "hidden", "is_marked_as_alpha"),
    [("float32", 255, 80, True), ("int16", 32767, 80, True), ("float64", 1, 0, True), ("float32", 255, 0, False)],
)
def test_transparent_pixels_are_no_data(tmp_path, dtype, opaque, hidden, is_marked_as_alpha):
    bands = np.array([FLAT - 70, np.full_like(FLAT, opaque)], dtype=dtype)
    bands[:, :, 10:] = [[[hidden]], [[0]]]
    options = {"alpha": "yes"} if is_marked_as_alpha else {}
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 20, 20, 2, "EPSG:2154", LAMBERT, dtype, **options) as file:
        file.write(bands)
    assert west_and_east_m(tmp_path / "a.tif") == pytest.approx([30, np.inf])


@pytest.mark.parametrize("is_inside", [True, False])
def test_masked_pixels_are_no_data(tmp_path, is_inside):
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=is_inside), rasterio.open(write(tmp_path / "a.tif", FLAT), "r+") as file:
        file.write_mask(np.tile(np.arange(20) < 10, (20, 1)))
    assert (tmp_path / "a.tif.msk").exists() != is_inside
    assert west_and_east_m(tmp_path / "a.tif") == pytest.approx([100, np.inf])


@pytest.mark.parametrize(
    ("land_m", "mark", "expected_m"), [(300, 0, np.inf), (300, -99, np.inf), (90, 255, np.inf), (20, 0, 0), (0, 0, 0)]
)
def test_an_undeclared_mark_is_no_data_unless_the_ground_comes_near_it(tmp_path, land_m, mark, expected_m):
    values = np.tile(np.where(np.arange(20) < 10, land_m, mark), (20, 1)).astype("int16")
    assert west_and_east_m(write(tmp_path / "a.tif", values)) == pytest.approx([land_m, expected_m])


@pytest.mark.parametrize(("name", "driver"), [("a.tif", "GTiff"), ("a.asc", "AAIGrid")])
@pytest.mark.parametrize(
    "recorded",
    [
        "<GeoTransform>599900, 10, 1, 6650100, 0.5, -10</GeoTransform>",
        "<SRS>EPSG:32631</SRS><GeoTransform>4e5, 5, 0, 52e5, 0, -5</GeoTransform>",
        '<PAMRasterBand band="1"><Scale>0.5</Scale><Offset>7</Offset></PAMRasterBand>',
    ],
)
def test_aux_xml_is_followed_as_gdal_follows_it(tmp_path, name, driver, recorded):
    path = write(tmp_path / name, ROUGH[:20, :20], driver=driver)
    (tmp_path / f"{name}.aux.xml").write_text(f"<PAMDataset>{recorded}</PAMDataset>")
    with rasterio.open(path) as gdal:
        centre = lon_lat(7.5, 3.5, gdal.crs.to_wkt(), gdal.transform)
        expected_m = gdal.read(1)[3, 7] * gdal.scales[0] + gdal.offsets[0]
    assert load(path, where=centre).elevation_range_m(*centre, 0) == pytest.approx((expected_m,) * 2, abs=1e-3)


@pytest.mark.parametrize(
    "recorded",
    ["<GeoTransform>1, 2, 3</GeoTransform>", '<GCPList><GCP Pixel="0" Line="0" X="1" Y="2"/></GCPList>', "<"],
)
def test_aux_xml_that_cannot_be_followed_is_refused(tmp_path, recorded):
    (tmp_path / "a.tif.aux.xml").write_text(f"<PAMDataset>{recorded}</PAMDataset>")
    shutil.copy(write(tmp_path / "b.tif", FLAT), tmp_path / "a.tif")
    with pytest.raises(rnimap.InputError, match=r"a\.tif\.aux\.xml"):
        load(tmp_path / "a.tif")


def ascii_grid(folder, values, size=3, no_data="-9999"):
    header = f"NCOLS {size}\r\nNROWS {size}\r\nxllcorner 6e5\nyllcorner 6649985\ncellsize 5\nNODATA_value {no_data}\n"
    (folder / "a.asc").write_text(header + values)
    return folder / "a.asc"


@pytest.mark.parametrize(
    ("values", "size", "words"),
    [
        ("100.25 " * 8, 3, "9 values, but it holds 8"),
        ("100.25 " * 4 + "\0" * 99, 3, "holds 4"),
        ("100.25 " * 12, 3, "holds 12"),
        ("", 3, "holds 0"),
        ("100.25 " * 9, 2_000_000_000, "holds 9"),
        ("100.25 " * 8 + "NA", 3, "'na'"),
    ],
)
def test_an_ascii_grid_must_hold_what_its_header_promises(tmp_path, values, size, words):
    with pytest.raises(rnimap.InputError, match=f"a.asc: .*{words}"):
        describe_raster(ascii_grid(tmp_path, values, size), pyproj.CRS(2154))


@pytest.mark.parametrize(("last", "no_data"), [("nan", "nan"), ("*", "*"), ("-9999\r\n\x1a", "-9999")])
def test_a_whole_ascii_grid_is_read_however_it_is_laid_out(tmp_path, monkeypatch, last, no_data):
    monkeypatch.setattr(ascii_grids, "_BLOCK_BYTES", 5)
    path = ascii_grid(tmp_path, " 100.25\t1.0025e2\n" * 4 + last, no_data=no_data)
    highest_m = load(path, "EPSG:2154").elevation_range_m(*lon_lat([0.5, 2.5], [0.5, 2.5]), 0)[1]
    assert list(highest_m) == pytest.approx([100.25, np.inf])


def test_packed_models_are_read_with_their_companions(tmp_path):
    (folder := tmp_path / "plain").mkdir()
    path = write(folder / "a.asc", FLAT, driver="AAIGrid")
    zipped = shutil.make_archive(tmp_path / "tile", "zip", folder)
    (folder / "a.asc.gz").write_bytes(gzip.compress(path.read_bytes()))
    for packed, names in ((zipped, ["tile.zip"]), (folder / "a.asc.gz", ["a.asc.gz", "a.prj"])):
        assert west_and_east_m(packed) == pytest.approx([100, 100])
        assert [each.path.name for each in load(packed).inputs] == names


def test_scale_offset_and_feet(tmp_path):
    def elevation_m(path):
        return load(path).elevation_range_m(*lon_lat(10, 10), 1)[1]

    stored = FLAT.astype("int16")
    assert elevation_m(write(tmp_path / "a.tif", stored, scales=0.1, offsets=50)) == pytest.approx(60)
    assert elevation_m(write(tmp_path / "b.tif", stored, units="ft")) == pytest.approx(30.48)
    assert elevation_m(write(tmp_path / "c.tif", stored, "2154+6360")) == pytest.approx(100 * 1200 / 3937)
    assert elevation_m(write(tmp_path / "d.tif", stored * 0 - 9999, scales=0.01)) == np.inf
    assert elevation_m(write(tmp_path / "e.asc", stored, driver="AAIGrid", scales=2, units="ft")) == pytest.approx(
        60.96
    )
    assert "raster_unit_assumed" in [note.key for note in load(write(tmp_path / "f.tif", stored, 2263)).notes]


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_tiff_with_a_world_file(tmp_path):
    path = write(tmp_path / "a.tif", ROUGH, None, None)
    with pytest.raises(rnimap.InputError, match=r"\.tfw"):
        load(path)
    path.with_suffix(".tfw").write_text("5\n0\n0\n-5\n600002.5\n6649997.5\n")
    path.with_suffix(".prj").write_text(pyproj.CRS(2154).to_wkt("WKT1_ESRI"))
    assert_bounds(load(path), ROUGH)
    assert [each.path.suffix for each in load(path).inputs] == [".tif", ".tfw", ".prj"]


def test_hgt_tiles_share_their_edge(tmp_path):
    for name, first in (("N45E005.hgt", 0), ("N45E006.hgt", 1200)):
        np.tile(np.arange(first, first + 1201), (1201, 1)).astype(">i2").tofile(tmp_path / name)
    terrain = load(sorted(tmp_path.iterdir()), where=(6, 45.5), radius_m=500)
    bounds_m = terrain.elevation_range_m([6, 6 + 0.25 / 1200, 5.5], 45.5, 0)
    assert np.array(bounds_m) == pytest.approx(np.array([[1200, 1200, 600], [1200, 1200.25, 600]]))
    assert not terrain.notes


def test_far_and_senseless_points_are_unbounded(tmp_path):
    terrain = load(write(tmp_path / "a.tif", FLAT), where=(-70, -30))
    assert [note.key for note in terrain.notes] == ["raster_far"]
    assert np.isinf(terrain.elevation_range_m([[0], [np.nan], [1.68]], [90, -90, 46.94], [[1], [1], [np.inf]])).all()
    assert terrain.elevation_range_m([], [], 1)[0].shape == (0,)
    assert terrain.elevation_range_m(*lon_lat(5, 5), 3) == pytest.approx((100, 100))


def test_lorient_sample():
    path, where = shared("samples/buildings/lorient_dem_75m.asc"), (-3.355, 47.75)
    with pytest.raises(rnimap.InputError, match="--input-crs"):
        load(path, where=where)
    values = np.loadtxt(path, skiprows=6)
    grid = Affine(75, 0, 222937.5, 0, -75, 6756787.5 + 35 * 75)
    assert_bounds(load(path, "EPSG:2154", where), np.where(values < -9999, np.nan, values), 2154, grid)


def test_refusals(tmp_path, monkeypatch):
    whole = write(tmp_path / "whole.tif", ROUGH).read_bytes()
    for name, content, words in [
        ("a.dem", b"1 2 3", "GeoTIFF, .asc or .hgt"),
        ("a.xyz", b"1 2 3\n" * 9, "XYZ.*gdal_translate"),
        ("a.asc", b"\xef\xbb\xbfncols 2", "byte-order mark"),
        ("a.hgt", b"\0\0", "N45E005"),
        ("N45E005.hgt", b"\0\0", "not readable"),
        ("cut.tif", whole[:20_000], "not readable"),
    ]:
        (tmp_path / name).write_bytes(content)
        with pytest.raises(rnimap.InputError, match=f"{name}.*{words}"):
            load(tmp_path / name)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(rnimap.InputError, match=r"rnimap\[terrain\]"):
        load(tmp_path / "whole.tif")


def test_no_raster_opens_a_connection(tmp_path, monkeypatch):
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/a.tif"
        source = f"<SimpleSource><SourceFilename>/vsicurl/{url}</SourceFilename></SimpleSource>"
        flags = '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
        band = f'<VRTRasterBand dataType="Byte" band="1">{source}</VRTRasterBand>'
        virtual = f'<VRTDataset rasterXSize="20" rasterYSize="20">{flags}{band}</VRTDataset>'
        service = f"<GDAL_WMTS><GetCapabilitiesUrl>{url}</GetCapabilitiesUrl></GDAL_WMTS>"
        disguised = {"a.vrt": virtual, "b.tif": service, "c.asc": f"ncols {virtual}", "N45E005.hgt": virtual}
        for name, content in disguised.items():
            (tmp_path / name).write_text(content)
        for path in [*(tmp_path / name for name in disguised), url, f"/vsicurl/{url}"]:
            with pytest.raises(rnimap.InputError):
                load(path)
        for path in (write(tmp_path / "d.tif", FLAT), write(tmp_path / "e.asc", FLAT, driver="AAIGrid")):
            overview = f'<Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">/vsicurl/{url}</MDI></Metadata>'
            pointer = f"<PAMDataset><SRS>{url}</SRS>{overview}</PAMDataset>"
            for ending, content in {".msk": virtual, ".ovr": service, ".aux.xml": pointer}.items():
                path.with_name(path.name + ending).write_text(content)
            path.with_suffix(".prj").write_text(url)
            assert load(path, "EPSG:2154").elevation_range_m(*lon_lat(10, 10), 30) == (100, 100)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_demo_slope_covers_the_demo_sites():
    antennas = rnimap.compute_zones(DATA / "sites.geojson", levels="public").antennas.geometry
    assert not read_terrain(DATA / "slope.asc", None, antennas.x, antennas.y, 300).notes
