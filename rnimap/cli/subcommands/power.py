"""rnimap power"""

from typing import TYPE_CHECKING, Any

import click

from rnimap.cli import terminal
from rnimap.cli.progress_line import showing_progress
from rnimap.cli.shared_options import calculation_options, is_chatty, study_of
from rnimap.common.language import language, say

if TYPE_CHECKING:
    from rnimap.outputs.pages.power_facts import PowerTable


@click.command()
@click.option("--places", multiple=True, metavar="FILE")
@click.option("--at", multiple=True, metavar="LAT,LON[,HEIGHT]")
@click.option("--site", "site_ids", multiple=True, metavar="ID")
@calculation_options
def power(**given: Any) -> None:
    if not (given["places"] or given["at"]):
        raise click.UsageError(say("power.no_place"))
    with showing_progress(given["quiet"]) as progress:
        from rnimap.outputs.pages.power_facts import power_rows, power_tables
        from rnimap.outputs.record import study_remarks
        from rnimap.study.power.advice import Advice

        study = study_of(given, progress, places_only=True)
        assert study.places is not None
        advice = Advice.of(study.calculation, study.places, study.shown_antennas)
        told = study_remarks(study, language(), hints=True)
    if given["as_json"]:
        terminal.show_json(power_rows(advice))
    elif is_chatty(given):
        for table in power_tables(advice, language(), hints=True):
            _show(table)
        terminal.show(say("power.explanation"))
    terminal.show_remarks(told, given["quiet"], given["verbose"])


def _show(table: "PowerTable") -> None:
    terminal.show(table["title"], "bold")
    rows = [[cell.replace("\u00a0", " ") for cell in row] for row in table["rows"]]
    terminal.show_table(table["headings"], rows, numeric=range(1, len(table["headings"]) - 1))
    for remark in table["remarks"]:
        terminal.show(remark)
    terminal.show("")
