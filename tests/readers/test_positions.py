"""Positions in several columns or in one cell, and those that are in doubt."""

import re

import pytest

import rnimap

# 47°12'36" is 47.21°, and 1°33'18" is 1.555°.
LAT, LON = 47.21, 1.555


@pytest.fixture
def position(tmp_path):
    def position(header, *rows, **options):
        lines = [f"eirp_w;{header}", *(f"10;{row}" for row in rows)]
        (tmp_path / "a.csv").write_text("\n".join(lines), "utf-8")
        antennas = rnimap.read_sites(tmp_path / "a.csv", **options)._inventory.antennas
        return pytest.approx((antennas.lat[0], antennas.lon[0]))

    return position


@pytest.mark.parametrize(
    ("header", "rows", "signs"),
    [
        ("lat_degrees;lat_minutes;lat_seconds;lat_direction;long_degrees;long_minutes;long_seconds;long_direction",
         ["47;12;36;N;1;33;18;W"], (1, -1)),
        ("LATD;LATM;LATS;LOND;LONM;LONS", ["-47;12;36;1;33;18"], (-1, 1)),
        ("Lat °;Lat ';Lat \";N/S;Long °;Long ';Long \";E/O", ["47;12;36,0;Nord;1;33;18,0;O"], (1, -1)),
        ("Grados latitud;Minutos latitud;Hemisferio lat;NS;Grados longitud;Minutos longitud;EO",
         ["47;12.6;x;Sur;1;33.3;Oeste"], (-1, -1)),
        ("Breite Grad;Breite Min;Breite Sek;Länge Grad;Länge Min;Länge Sek;O/W", ["47;12;36;1;33;18;O"], (1, 1)),
        ("COR_NB_DG_LAT;COR_NB_MN_LAT;COR_NB_SC_LAT;COR_CD_NS_LAT;COR_NB_DG_LON;COR_NB_MN_LON;COR_NB_SC_LON;COR_CD_EW_LON",
         ["47;12;36;S;1;33;18;E"], (-1, 1)),
        ("lat;lat_min;lon;lon_min", ["47.000;12.6 min;1E+00;3.33E+01"], (1, 1)),
        ("lat;lat_min;lon;lon_min", ["47.21;;1.555;", "47;12;1;33"], (1, 1)),
        ("Lat;Min;Sec;Dir;Lon;Min;Sec;Dir", ["47;12;36;N;1;33;18;W"], (1, -1)),
        ("lat;N or S;lon;E or W", ["47.21;N;1.555;W"], (1, -1)),
        ("lat;lon;quadrant", ["47.21;1.555;SW"], (-1, -1)),
        ("lat;lon;name;region", ["47.21;1.555;A;Ouest"], (1, 1)),
        ("Point (longitude, latitude)", ["1.555, 47.21"], (1, 1)),
        ("lat;lon;hemisphere", ["47.21;1.555;S"], (-1, 1)),
        ("lat;lon;EW", ["47.21;-1.555;W"], (1, -1)),
        ("lat;lon;EW", ["47.21;1.555;O", "47;1;W"], (1, 1)),
        ("lat;lon;lon_sign", ["47.21;1.555;-1"], (1, -1)),
        ("latitude;longitude;lat_deg;lat_min;lon_deg;lon_min", ["47.21;1.555;47;12;1;33"], (1, 1)),
        ("lat;lon;sector;shared;Unit", ["47.21;1.555;S;O;W", "47.21;1.555;W;O;W"], (1, 1)),
        ("geo_point_2d", ["47.21, -1.555"], (1, -1)),
        ("Coordonnées GPS", ["47,21 1,555"], (1, 1)),
        ("Location", ["(47.21,1.555)"], (1, 1)),
        ("Location", ["POINT (1.555 47.21)"], (1, 1)),
        ("coordonneesXY", ["[1.555, 47.21]"], (1, 1)),
        ("Position", ["1° 33' 18'' Ouest, 47° 12' 36'' Nord"], (1, -1)),
        ("Position", ["47°12'36\"S 1°33'18\"E"], (-1, 1)),
        ("coords", ["N 47 12.6 W 1 33.3"], (1, -1)),
        ("coords", ["1.555, 47.21", "139.7, 35.7"], (1, 1)),
    ],
)  # fmt: skip
def test_the_forms_that_registers_use(position, header, rows, signs):
    assert position(header, *rows) == (signs[0] * LAT, signs[1] * LON)


def test_minus_zero_degrees_is_west(position):
    assert position("lat_deg;lat_min;lon_deg;lon_min", "47;0;-0;30") == (47, -0.5)


@pytest.mark.parametrize(
    ("header", "row", "named", "columns", "expected"),
    [
        ("lat;a;b;lon;c;d", "47;12;36;1;33;18", "'a' (12), 'b' (36), 'c' (33), 'd' (18)",
         {"latitude": "lat,a,b", "longitude": "lon,c,d"}, (LAT, LON)),
        ("lat;lat_min;b;lon;lon_min;d", "47;12;36;1;33;18", "'b' (36), 'd' (18)",
         {"latitude": "lat,lat_min,b", "longitude": "lon,lon_min,d"}, (LAT, LON)),
        ("lat;lon;półkula;strona", "47.21;1.555;N;W", "'strona' (W)", {"longitude": "lon,strona"}, (LAT, -LON)),
        ("bord;lat;lon", "Ouest;47.21;1.555", "'bord' (Ouest)", {"longitude": "lon,bord"}, (LAT, -LON)),
        ("lat;a;b;lon;a;b", "47;12;36;1;33;18", "'a'", {"latitude": "lat,a,b", "longitude": "lon,a,b"}, (LAT, LON)),
        ("lat;lon;lat_mmss;lon_mmss", "47;1;1236;3318", "'lat_mmss'", {"ignore": "lat_mmss,lon_mmss"}, (47, 1)),
        ("lat;lon;open", "47.21;1.555;O", "'open' (O)", {"ignore": "open"}, (LAT, LON)),
        ("lat;lon;crew;age", "47;1;3;12", "'crew' (3), 'age' (12)", {"ignore": "crew,age"}, (47, 1)),
        ("coordonnees", "1.555, 47.21", "'lon_lat=coordonnees'", {"lon_lat": "coordonnees"}, (LAT, LON)),
        ("coordinates", "[47.21, 1.555]", "'lat_lon=coordinates'", {"lat_lon": "coordinates"}, (LAT, LON)),
        ("where", "47.21, 1.555", "lat_lon=", {"latitude": "where", "longitude": "where"}, (LAT, LON)),
    ],
)  # fmt: skip
def test_a_doubt_is_refused_until_it_is_settled(position, header, row, named, columns, expected):
    with pytest.raises(rnimap.InputError, match=re.escape(named)):
        position(header, row, skip_invalid=True)
    assert position(header, row, columns=columns) == expected


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("lat;lon;EW", ["47.2;-1.5;E"], "agree with the sign"),
        ("lat;lon;EW", ["47.2;1.5;", "47.2;1.5;W"], "must be E or W"),
        ("lat;lat_dir;lon", ["47.2;Z;1.5"], "must be N or S"),
        ("lat_deg;lat_min;lon_deg;lon_min", ["47;;1;30"], "from 0 to 60"),
        ("lat_deg;lat_min;lon_deg;lon_min", ["47;75;1;30"], "from 0 to 60"),
        ("lat_deg;lat_min;lon_deg;lon_min", ["47.5;15;1;30", "47;15;1;30"], "after a whole number"),
        ("geo_point_2d", ["47.2, 1.5", "47.2"], "not a position"),
    ],
)
def test_a_part_that_cannot_be_read_refuses_its_row(position, header, rows, cause):
    with pytest.raises(rnimap.InputError, match=cause):
        position(header, *rows)
