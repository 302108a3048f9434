"""rnimap inspect"""

from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from rnimap.cli import terminal
from rnimap.cli.progress_line import showing_progress
from rnimap.cli.shared_options import reading_of, reading_options
from rnimap.common.language import language, say
from rnimap.common.notes import Remark

if TYPE_CHECKING:
    from rnimap.common.arrays import Mask
    from rnimap.sites.columns.meanings import ColumnUse
    from rnimap.sites.inventory import Inventory
    from rnimap.sites.records import Records

LISTED_ANTENNAS = 20
LISTED_ROWS = 6
SAMPLE_CHARACTERS = 40
_UNIT_SYMBOLS = {
    "w": "W", "kw": "kW", "milliwatt": "mW", "megawatt": "MW", "dbm": "dBm", "dbw": "dBW", "dbk": "dBk", "dbi": "dBi",
    "dbd": "dBd", "db": "dB", "hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz", "deg": "°",
}  # fmt: skip


@click.command()
@reading_options
def inspect(**given: Any) -> None:
    with showing_progress() as progress:
        import numpy as np

        from rnimap.outputs.record import remarks
        from rnimap.sites.inspection import inspect_files

        progress(say("step.reading_sites"))
        found = inspect_files(given["files"], reading_of(given))
    for table, uses in zip(found.records.tables, found.records.uses, strict=True):
        terminal.show(say("inspect.file", file=table.file, count=len(set(table.row_numbers))), "bold")
        terminal.show_table(_headings("column", "read_as", "unit", "sample"), map(_column_row, uses))
        terminal.show("")
    inventory, told = found.inventory, []
    if inventory is not None and len(inventory):
        _show_antennas(inventory, found.sound, len(inventory) if given["verbose"] else LISTED_ANTENNAS)
        flags_of_sound = np.where(found.sound, inventory.antennas.flags, 0)
        told = remarks(inventory, flags_of_sound, inventory.notes, language(), hints=True)
        told += _assumptions(inventory, found.sound)
    if found.refusal:
        terminal.show(say("inspect.refused", problems=found.refusal), "red")
    terminal.show_remarks(told, verbose=True, stderr=False)  # here they are the answer


def _headings(*keys: str) -> list[str]:
    return [say(f"inspect.{key}") for key in keys]


def _column_row(use: "ColumnUse") -> list[str]:
    from rnimap.sites.columns.cell_values import as_text

    sample = " ".join((as_text(use.sample) or "").split())
    if len(sample) > SAMPLE_CHARACTERS:
        sample = sample[: SAMPLE_CHARACTERS - 1] + "…"
    read_as = (
        use.meaning.property.name.replace("gain_ratio", "gain_dbi") if use.meaning else say(f"inspect.fate_{use.fate}")
    )
    return [use.header, read_as, _unit(use), sample]


def _unit(use: "ColumnUse") -> str:
    from rnimap.sites.columns.cell_values import GUESSED_UNITS, names_its_unit

    if use.meaning is None or not (use.meaning.property.is_quantity or use.meaning.unit):
        return ""
    each = use.meaning.property
    if use.unit_column:
        return say("inspect.unit_from", column=use.unit_column)
    if use.meaning.unit is None and names_its_unit(use.sample) and use.sample is not None:
        return say("inspect.unit_in_value")
    if use.meaning.unit is None and each.bare_unit and each.kind in GUESSED_UNITS:
        return say("antenna.assumed", value=GUESSED_UNITS[each.kind])
    unit = use.meaning.unit or each.bare_unit
    if (each.kind, unit) == ("gain", "db"):
        return "dBi"
    return "?" if unit is None else _UNIT_SYMBOLS.get(unit, unit)


def _assumptions(inventory: "Inventory", sound: "Mask") -> list[Remark]:
    from rnimap.sites.antennas.radio import assumed_names

    counts: Counter[str] = Counter()
    for bits, antennas in Counter(inventory.antennas.assumed[sound].tolist()).items():
        counts.update(dict.fromkeys(assumed_names(bits), antennas))
    listed = [say("inspect.assumed_for", name=name, count=count) for name, count in counts.items()]
    if listed:
        return [Remark(say("inspect.assumed", listed=", ".join(listed)), warning=False)]
    return [Remark(say("inspect.nothing_assumed"), warning=False)] if sound.all() else []


def _show_antennas(inventory: "Inventory", sound: "Mask", most: int) -> None:
    from rnimap.outputs.pages.facts import frequencies

    words = language()
    antennas = inventory.antennas
    rows = []
    row_count = len(inventory.records.of_features)
    totals = {"rows": row_count, "antennas": len(inventory), "sites": len(inventory.site_ids)}
    terminal.show(say("inspect.totals", **{key: say(f"inspect.{key}", count=n) for key, n in totals.items()}), "bold")
    for antenna in range(min(len(inventory), most)):
        elements = inventory.link_element[inventory.link_antenna == antenna]
        members = sorted({antennas.record[antenna], *inventory.elements.record[elements]})
        eirp = f"{words.number(antennas.eirp_w[antenna])} W" if sound[antenna] else say("inspect.faulty")
        spectrum = frequencies(inventory.spectra[antennas.spectrum[antenna]], words) if sound[antenna] else ""
        rows.append([*inventory.label(antenna), _row_numbers(inventory.records, members), eirp, spectrum])
    headings = [*_headings("site", "antenna", "from_rows"), say("antenna.eirp"), say("antenna.frequency")]
    terminal.show_table(headings, rows, numeric=(3,))
    if len(inventory) > most:
        terminal.show(say("inspect.more", count=len(inventory) - most), "dim")
    terminal.show("")


def _row_numbers(records: "Records", members: list[int]) -> str:
    """As the user's files number them, each after its file if there are several."""
    numbers = []
    for record in members[:LISTED_ROWS]:
        table, row = records.origin(record)
        file = f"{table.file}:" if len(records.tables) > 1 else ""
        numbers.append(f"{file}{table.row_numbers[row]}")
    if len(members) > LISTED_ROWS:
        numbers.append("…")
    return ", ".join(numbers)
