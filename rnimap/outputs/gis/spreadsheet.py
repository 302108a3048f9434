"""Writing CSV files in which no cell can become a formula."""

import csv
import re
from pathlib import Path

import numpy as np
import pandas as pd

from rnimap.common.language import FLOAT_NOISE, Language
from rnimap.outputs.layers import Layers
from rnimap.sites.inventory import Skipped

# After a semicolon too: French spreadsheets split there, whatever the file's own separator.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])|^(?=[\t\r])")


def skipped_table(skipped: list[Skipped]) -> pd.DataFrame:
    rows = [(each.site, each.antenna, str(each.problem)) for each in skipped]
    return pd.DataFrame(rows, columns=["site", "antenna", "problem"], dtype="str")


def distances_table(layers: Layers, words: Language) -> pd.DataFrame:
    """One row for each antenna and level, with distances rounded up to the millimetre."""
    study, tables = layers.study, []
    notes = layers.antenna_notes(words)
    for level in study.settings.levels:
        table = pd.DataFrame(layers.antenna_columns | layers.distance_columns(level))
        table = table.assign(notes=notes, latitude=study.inventory.antennas.lat, longitude=study.inventory.antennas.lon)
        table.insert(3, "level", level.name)
        for name in table.columns.intersection(["distance_m", "formula_m", "full_wave_m"]):
            table[name] = np.ceil(table[name] * 1000 - FLOAT_NOISE) / 1000
        tables.append(table.iloc[study.shown_antennas].drop(columns="lowest_height_m"))
    skipped = skipped_table(study.inventory.skipped)
    skipped["notes"] = [words.say("key.skipped", what=problem) for problem in skipped.pop("problem")]
    return pd.concat([*tables, skipped] if len(skipped) else tables, ignore_index=True)


def write_csv(path: Path, table: pd.DataFrame, words: Language) -> None:
    """As a spreadsheet in that language expects it: with semicolons where the comma is the decimal mark."""
    table = table.copy()
    for name in table.columns[[not pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes]]:
        table[name] = table[name].map(
            {text: _FORMULA_START.sub(r"\1'", text) for text in table[name].dropna().unique()}
        )
    separator = ","
    if words.phrases["numbers"]["decimal"] == ",":
        separator = ";"
        for name in table.select_dtypes(float).columns:
            table[name] = pd.Series(list(map(_WithDecimalComma, table[name])), table.index, dtype=object)
    table.to_csv(path, sep=separator, index=False, encoding="utf-8-sig", quoting=csv.QUOTE_NONNUMERIC)


class _WithDecimalComma(float):
    """pandas would put such a number in quotes, and a spreadsheet may then take it for text."""

    def __str__(self) -> str:
        return float.__repr__(self).replace(".", ",")
