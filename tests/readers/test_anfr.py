"""ANFR's national tables, in an invented country of a few stations."""

import gzip
import json
import zipfile

import pytest
from build import run, shared

import rnimap
from rnimap.readers.registers.anfr import supports

TABLES = {
    "SUPPORT": "SUP_ID;STA_NM_ANFR;NAT_ID;COR_NB_DG_LAT;COR_NB_MN_LAT;COR_NB_SC_LAT;COR_CD_NS_LAT;COR_NB_DG_LON;"
    "COR_NB_MN_LON;COR_NB_SC_LON;COR_CD_EW_LON;SUP_NM_HAUT;ADR_LB_LIEU;COM_CD_INSEE\n"
    "1;02A0000001;4;47;0;0;N;0;30;0;W;40;\"Château d'eau;2A200\n"
    "1;0450000002;4;47;0;0;N;0;30;0;W;40;Château d'eau;2A200\n"
    "2;0450000002;9;47;1;0;N;0;30;0;W;0;Métro;2A200\n"
    "3;9740000003;23;21;6;36;S;55;30;0;E;60;Piton;97411\n",
    "ANTENNE": "STA_NM_ANFR;AER_ID;TAE_ID;AER_NB_DIMENSION;AER_FG_RAYON;AER_NB_AZIMUT;AER_NB_ALT_BAS;SUP_ID\n"
    "02A0000001;10;16;2,000;D;120,5;30,5;1\n"
    "0450000002;10;17;0,6;D;10;20;1\n"
    "0450000002;11;21;0;N;0;-4,9;2\n"
    "9740000003;12;26;4;N;;;3\n",
    "EMETTEUR": "EMR_ID;EMR_LB_SYSTEME;STA_NM_ANFR;AER_ID;EMR_DT_SERVICE\n"
    "100;LTE 800;02A0000001;10;\n101;FH;0450000002;10;\n102;FH;0450000002;10;\n103;LTE 1800;0450000002;11;\n"
    "104;FM;9740000003;12;\n",
    "BANDE": "STA_NM_ANFR;BAN_ID;EMR_ID;BAN_NB_F_DEB;BAN_NB_F_FIN;BAN_FG_UNITE\n"
    "02A0000001;1;100;811;821;M\n02A0000001;2;100;852000;862000;K\n0450000002;3;101;22,125;23,6;G\n"
    "0450000002;4;102;17,7;18,1;M\n",
    "NATURE": "NAT_ID;NAT_LB_NOM\n4;Château d'eau - réservoir\n",
}
TOWN = (-0.51, 46.995, -0.49, 47.005)


def write(folder, encoding="utf-8", **added):
    folder.mkdir(exist_ok=True)
    for name, text in TABLES.items():
        if added.get(name, "") is not None:
            (folder / f"SUP_{name}.txt").write_text(text + added.get(name, ""), encoding)
    return folder


def station(number, position, system="LTE 800", commune="2A200"):
    return {
        "SUPPORT": f"{number};{number};23;{position};30;;{commune}\n",
        "ANTENNE": f"{number};1;16;2;D;0;20;{number}\n",
        "EMETTEUR": f"{number};{system};{number};1;\n",
    }


def packed(folder, way):
    files = sorted(folder.iterdir())
    if way == "folder":
        return folder
    if way == "lower case":
        for file in files:
            file.with_name(file.name.lower()).write_bytes(
                file.read_bytes().replace(b"\n", b"\r\n").replace(b"_ID", b"_id")
            )
        return [file.with_name(file.name.lower()) for file in files]
    if way == "gzip":
        for file in files:
            file.write_bytes(gzip.compress(file.read_bytes()))
    if "zips" in way:
        for file in files:
            with zipfile.ZipFile(folder / f"{file.stem == 'SUP_NATURE'}.zip", "a", zipfile.ZIP_DEFLATED) as archive:
                archive.write(file, f"export/{file.name}")
        return folder if way == "zips and files" else sorted(folder.glob("*.zip"))
    return files


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
@pytest.mark.parametrize("way", ["files", "folder", "lower case", "gzip", "zips", "zips and files"])
def test_the_tables_are_joined_however_they_come(tmp_path, way, encoding):
    sites = rnimap.read_sites(packed(write(tmp_path, encoding), way), typical=True, skip_invalid=True)
    result = rnimap.compute_zones(sites, levels="public")
    antennas, elements = result.antennas, result.elements
    assert list(antennas.site) == ["1", "1", "1", "2"]
    assert list(antennas.geometry.x) == [-0.5] * 4
    assert list(antennas.geometry.y) == pytest.approx([47, 47, 47, 47 + 1 / 60])
    assert list(antennas.spectrum_mhz) == ["811-821; 852-862", "22125-23600", "17700-18100", "1710-1880"]
    assert list(elements.antenna_kind) == ["panel", "dish", "dish", "underground"]
    assert list(elements.azimuth_deg.fillna(-1)) == [120.5, 10, 10, -1]
    assert (elements.base_height_m[0], elements.height_m[0], elements.height_m[3]) == (29.5, 32.5, 3)
    assert (antennas["name"][1], antennas.NAT_LB_NOM[1]) == ("1 Château d'eau", "Château d'eau - réservoir")
    [skipped] = sites._inventory.skipped
    assert (skipped.problem.number, skipped.parts[0].coords[0]) == (6, (55.5, pytest.approx(-21.11)))


def test_bands_may_be_absent_but_not_antennas(tmp_path):
    antennas = rnimap.compute_zones(write(tmp_path / "a", BANDE=None), typical=True, bbox=TOWN).antennas
    assert list(antennas.spectrum_mhz) == ["791-862", "5900-40000", "5900-40000"]
    with pytest.raises(rnimap.InputError, match=r"needed too: SUP_ANTENNE\.txt"):
        rnimap.read_sites(write(tmp_path / "b", ANTENNE=None))


def test_two_editions_are_refused(tmp_path):
    with pytest.raises(rnimap.InputError, match="two editions"):
        rnimap.read_sites([write(tmp_path / "a"), write(tmp_path / "b", **station(9, "47;0;0;N;1;0;0;E"))])


def test_a_damaged_archive_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in TABLES.items():
            archive.writestr(f"SUP_{name}.txt", text + "\n" * 50_000)
    (tmp_path / "all.zip").write_bytes((tmp_path / "all.zip").read_bytes().replace(b"100;LTE 800", b"100;LTE 900"))
    with pytest.raises(rnimap.InputError, match="SUP_EMETTEUR"):
        rnimap.read_sites(tmp_path / "all.zip", typical=True, skip_invalid=True)


def test_without_typical_values_the_advice_is_to_use_them(tmp_path):
    with pytest.raises(rnimap.InputError, match="--typical") as refused:
        rnimap.compute_zones(write(tmp_path), bbox=TOWN)
    assert len(refused.value.problems) == 4  # not the one in Réunion
    with pytest.raises(rnimap.InputError, match="--typical"):
        rnimap.compute_zones(tmp_path, bbox=(5, 45, 5.1, 45.1))


def test_an_antenna_outside_the_box_counts_within_the_margin(tmp_path, monkeypatch):
    monkeypatch.setattr(supports, "LEAST_SUPPORTS", 1)
    for folder, minutes in (("near", "1;30"), ("far", "2;0")):  # 2.8 and 3.7 km from the place
        write(tmp_path / folder, **station(9, f"46;{59 - int(minutes[0])};{60 - int(minutes[2:])};N;0;30;0;W", "5G"))
    write(tmp_path / "none")
    (tmp_path / "place.csv").write_text("lat,lon\n47.0001,-0.5\n")

    def field_v_m(folder, **options):
        verdicts = rnimap.check_places(
            tmp_path / folder, tmp_path / "place.csv", typical=True, levels="public", **options
        )
        return verdicts.field_v_m[0]

    assert field_v_m("near") > field_v_m("far") == field_v_m("none")
    assert field_v_m("far", thresholds=2) > field_v_m("none", thresholds=2)


def test_a_place_far_from_every_antenna_gets_an_answer(tmp_path):
    [verdict] = json.loads(
        run("check", write(tmp_path), "--at", "47.1,-0.5", "--typical", "--level", "public", "--json", "-q").stdout
    )
    assert verdict["cleared"]


@pytest.mark.parametrize(
    ("added", "refuses"),
    [
        (station(9, "47;0;40;N;0;30;0;W", "FM"), True),
        (station(9, "47;1;30;N;0;30;0;W", "FM"), False),
        (station(9, ";;;;;;;"), True),
        (station(9, ";;;;;;;", commune="97411"), False),
        (station(9, "47;0;0;N;0;30;0;?"), True),
        ({"EMETTEUR": "105;LTE 800;02A0000001;99;\n"}, True),
        ({"EMETTEUR": "105;LTE 800;9740000003;99;\n"}, False),
        ({"ANTENNE": "02A0000001;99;16;2;D;0;9;77\n", "EMETTEUR": "105;LTE 800;02A0000001;99;\n"}, True),
    ],
)
def test_only_faults_near_the_box_refuse_the_run(tmp_path, added, refuses):
    write(tmp_path, **added)
    if refuses:
        with pytest.raises(rnimap.InputError) as refused:
            rnimap.compute_zones(tmp_path, typical=True, bbox=TOWN)
        assert [problem.number for problem in refused.value.problems] == [7]
    else:
        assert len(rnimap.compute_zones(tmp_path, typical=True, bbox=TOWN).antennas) == 3


def test_emitters_of_no_known_station_are_told_of(tmp_path):
    result = rnimap.compute_zones(write(tmp_path, EMETTEUR="105;LTE 800;55;1;\n"), typical=True, bbox=TOWN)
    assert any("may be anywhere" in note for note in result.notes)


def test_an_antenna_counts_though_its_station_is_not_listed_on_its_support(tmp_path):
    write(tmp_path, ANTENNE="55;1;16;2;D;0;9;1\n", EMETTEUR="105;LTE 800;55;1;\n")
    assert len(rnimap.compute_zones(tmp_path, typical=True, site_ids="1").antennas) == 4


def test_a_whole_country_asks_for_a_box_but_can_be_inspected(tmp_path, monkeypatch):
    monkeypatch.setattr(supports, "MOST_UNFOCUSED_ROWS", 2)
    with pytest.raises(rnimap.InputError, match="--bbox"):
        rnimap.read_sites(write(tmp_path), typical=True)
    assert "too large to show whole" in run("inspect", tmp_path).output


def test_real_stations():
    inventory = rnimap.read_sites(shared("samples/registers/anfr"), typical=True, skip_invalid=True)._inventory
    assert (len(inventory), [each.antenna[-2:] for each in inventory.skipped]) == (36, ["FM"])


def test_the_register_counts_round_a_named_site_of_another_file(tmp_path):
    (tmp_path / "own.csv").write_text("site,lat,lon,eirp_w\nown,47.0001,-0.5,1\n")
    files = [write(tmp_path / "anfr"), tmp_path / "own.csv"]
    whole = rnimap.compute_zones(rnimap.read_sites(files, typical=True, skip_invalid=True), site_ids="own")
    run("zones", *files, "--typical", "--skip-invalid", "--site", "own", "-o", tmp_path / "out", "--format", "geojson")
    drawn = json.loads((tmp_path / "out/zones.geojson").read_text())["features"]
    assert [each["properties"]["area_m2"] for each in drawn] == pytest.approx(list(whole.zones.area_m2), rel=1e-3)
    assert whole.zones.area_m2.max() > 1000
    with pytest.raises(rnimap.InputError, match="'99'"):
        rnimap.compute_zones(files, typical=True, bbox=TOWN, site_ids="99")
