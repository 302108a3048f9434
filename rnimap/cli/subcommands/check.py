"""rnimap check"""

from typing import Any

import click

from rnimap.cli import terminal
from rnimap.cli.progress_line import showing_progress
from rnimap.cli.shared_options import calculation_options, is_chatty, study_of
from rnimap.common.language import language, say

NOT_ALL_CLEAR = 1


@click.command()
@click.option("--places", multiple=True, metavar="FILE")
@click.option("--at", multiple=True, metavar="LAT,LON[,HEIGHT]")
@calculation_options
@click.pass_context
def check(context: click.Context, /, **given: Any) -> None:
    has_places = given["places"] or given["at"]
    if not (has_places or given["buildings"]):
        raise click.UsageError(say("check.nothing"))
    if not (_check_places(given) if has_places else _check_buildings(given)):
        context.exit(NOT_ALL_CLEAR)


def _check_places(given: dict[str, Any]) -> bool:
    """True if all are clear."""
    with showing_progress(given["quiet"]) as progress:
        from rnimap.cli.places_text import show_place_count, show_verdicts, verdict_remarks
        from rnimap.cli.refinements import refinements
        from rnimap.outputs.places_layer import verdict_rows
        from rnimap.outputs.record import study_remarks

        study = study_of(given, progress, places_only=True)
        verdicts, told = study.verdicts, study_remarks(study, language(), hints=True)
        told += refinements(study, "places" if any(verdict.heights is None for verdict in verdicts) else None)
    skipped = study.places.skipped_count if study.places else 0
    if given["as_json"]:
        terminal.show_json(verdict_rows(verdicts))
    elif is_chatty(given):
        show_verdicts(verdicts)
        told += verdict_remarks(verdicts)
    terminal.show_remarks(told, given["quiet"], given["verbose"])
    if is_chatty(given):
        show_place_count(verdicts, skipped)
    return all(verdict.cleared for verdict in verdicts) and not skipped


def _check_buildings(given: dict[str, Any]) -> bool:
    """True if all are clear."""
    with showing_progress(given["quiet"]) as progress:
        from rnimap.cli.buildings_text import building_rows, show_building_count, show_buildings
        from rnimap.cli.refinements import refinements
        from rnimap.outputs.record import study_remarks
        from rnimap.study.verdicts.ranking import RankedBuildings

        study = study_of(given, progress)
        ranked = RankedBuildings(study)
        told = study_remarks(study, language(), hints=True) + refinements(study, any_height=None)
    if given["as_json"]:
        terminal.show_json(building_rows(ranked))
    elif is_chatty(given):
        told += show_buildings(ranked, every_one=given["verbose"])
    terminal.show_remarks(told, given["quiet"], given["verbose"])
    if is_chatty(given):
        show_building_count(ranked)
    return ranked.are_all_cleared
