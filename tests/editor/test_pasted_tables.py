"""Pasted text becomes columns, and a band becomes a row. Nothing that could shrink a zone is guessed."""

import pytest

from rnimap.common.errors import InputError
from rnimap.editor.band_rows import band_row
from rnimap.editor.pasted_tables import read_pasted
from rnimap.sites.typical.table import read_typical_table


@pytest.mark.parametrize(
    ("header", "cell", "holds", "unit"),
    [
        ("PIRE (dBW)", "33,4", "eirp_w", "dBW"),
        ("PIRE max (dBW)", "33,4", "eirp_w", "dBW"),
        ("PAR (kW)", "2", "erp_w", "kW"),
        ("EIRP", "2 kW", "eirp_w", ""),
        ("EIRP", "33", None, ""),
        ("Gain", "17", None, ""),
        ("Puissance isotrope rayonnée (dBW)", "33", None, ""),
        ("Gain (dBd)", "15", "gain_dbi", "dBd"),
        ("Height (ft)", "90", "height_m", "ft"),
        ("HBA (m)", "30", "height_m", ""),
        ("Azimut", "120°", "azimuth_deg", ""),
        ("Tilt électrique", "4", "electrical_tilt_deg", ""),
        ("Bande de fréquences", "800", "band", ""),
        ("Fréquence (GHz)", "3,5", "band", "GHz"),
        ("Technologie", "4G", "band", ""),
        ("Bandwidth (MHz)", "20", "", ""),
        ("Largeur de bande", "20", "", ""),
        ("Opérateur", "A", "name", ""),
        ("Date", "2026", "", ""),
    ],
)
def test_what_a_column_holds(header, cell, holds, unit):
    column = read_pasted(f"{header}\tNotes\n{cell}\t1\n").columns[0]
    assert (column.holds, column.unit) == (holds, unit)


@pytest.mark.parametrize(
    "text",
    [
        "Site 12\t\r\n\r\nBand\tEIRP (W)\r\nLTE 800\t2000\r\nBand\tEIRP (W)\r\n",
        "Band;EIRP (W)\nLTE 800;2000",
        'Band,"EIRP (W)"\nLTE 800,2000',
        "Band      EIRP (W)\nLTE 800   2000",
    ],
)
def test_layouts(text):
    table = read_pasted(text)
    assert ([each.holds for each in table.columns], table.rows) == (["band", "eirp_w"], [["LTE 800", "2000"]])


def test_without_headings_the_user_must_say():
    assert [each.holds for each in read_pasted("0\t25\t800\t33\n").columns] == [None] * 4


@pytest.mark.parametrize(
    "text", ["", "a sentence", "Band\tEIRP", "Band,EIRP (dBW)\n800,33,4", 'a\t"b\n1\t2', "1\t2\n" * 1001]
)
def test_what_is_no_table_is_refused(text):
    with pytest.raises(InputError):
        read_pasted(text)


def test_a_row_keeps_what_it_states_and_marks_the_rest():
    table = read_typical_table()
    stated = band_row("806", {"eirp_w": "33 dBW", "tilt_deg": "lots"}, table)
    assert (stated["frequency_mhz"], stated["eirp_w"], stated["tilt_deg"]) == ("806", "33 dBW", "lots")
    assert {"eirp_w", "typical_eirp", "frequency_mhz"}.isdisjoint(stated["assumed"].split(", "))
    assert "typical_eirp" in band_row("LTE 800", {"power_w": 40}, table)["assumed"]  # its gain is typical
    assert band_row("3500", {}, table)["steering_deg"] == 60
    assert "beamwidth_deg" not in band_row("800", {"power_w": 5, "gain_dbi": 6}, table)  # it is no sector panel
    assert band_row("98.5", {"erp_w": 900}, table) == {"erp_w": 900, "frequency_mhz": "98.5"}
    assert band_row("FM", {}, table) == {"frequency_mhz": "FM"}
