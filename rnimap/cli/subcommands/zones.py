"""rnimap zones"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rnimap.cli import terminal
from rnimap.cli.progress_line import showing_progress
from rnimap.cli.shared_options import calculation_options, is_chatty, study_of
from rnimap.common.language import language, say
from rnimap.outputs.output_options import FORMATS, LAYERS, OutputOptions

if TYPE_CHECKING:
    from rnimap.outputs.write import Written
    from rnimap.study.study import Study

LISTED_REMARKS = 10
_HEADINGS = ("site", "antennas", "level", "reach", "area", "alone")
_SIDECARS = (".cpg", ".dbf", ".prj", ".shx")


@click.command()
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), metavar="DIR")
@click.option("--format", "formats", multiple=True, type=click.Choice(FORMATS), metavar="NAME")
@click.option("--layer", "layers", multiple=True, type=click.Choice(LAYERS), metavar="NAME")
@click.option("--crs", metavar="CRS")
@click.option("--places", multiple=True, metavar="FILE")
@click.option("--site", "site_ids", multiple=True, metavar="ID")
@click.option("--bbox", metavar="W,S,E,N", callback=lambda _context, _parameter, text: text and text.split(","))
@click.option("--tiles", multiple=True, metavar="URL|none")
@click.option("--overwrite", is_flag=True)
@calculation_options
def zones(**given: Any) -> None:
    with showing_progress(given["quiet"]) as progress:
        from rnimap.cli.buildings_text import show_building_count, show_most_exposed
        from rnimap.cli.places_text import show_place_count, show_verdicts, verdict_remarks
        from rnimap.cli.refinements import refinements
        from rnimap.outputs.layers import Layers
        from rnimap.outputs.write import refuse_too_many_sites, write_outputs
        from rnimap.study.verdicts.ranking import RankedBuildings

        options = OutputOptions.of(
            given["formats"], given["layers"], given["crs"], language().code, given["tiles"], given["overwrite"]
        )
        study = study_of(given, progress)
        refuse_too_many_sites(study, options)
        written = write_outputs(Layers(study), given["output"], options)
        told = written.remarks + refinements(study, "zones" if study.settings.heights is None else None)
        ranked = RankedBuildings(study) if given["buildings"] and is_chatty(given) else None
    if given["as_json"]:
        terminal.show_json(written.run)
    elif is_chatty(given):
        _show_sites(written, study, given["verbose"])
        if study.places:
            show_verdicts(study.verdicts)
            show_place_count(study.verdicts, study.places.skipped_count)
            told += verdict_remarks(study.verdicts)
        if ranked:
            show_building_count(ranked)
            show_most_exposed(ranked)
        _show_files(written.files, given["output"], after_a_count=bool(study.places or ranked))
    terminal.show_remarks(told, given["quiet"], given["verbose"])


def _show_sites(written: "Written", study: "Study", verbose: bool) -> None:
    words, rows, remarks, sites = language(), [], [], set()
    thresholds = {level.name for level in study.settings.levels if level.is_threshold}
    for row in written.rows:
        level = say("zones.threshold", level=row.level) if row.level in thresholds else terminal.level_text(row.level)
        first = [row.site, str(row.antennas)] if row.site not in sites else ["", ""]
        zone = (
            [f"{words.up(row.reach_m)} m", f"{words.up(row.area_m2)} m²"] if row.area_m2 else [say("zones.no_zone"), ""]
        )
        rows.append([*first, level, *zone, f"{words.up(row.distance_m)} m"])
        sites.add(row.site)
        if remark := row.remark(words):
            remarks.append(say("zones.remark", site=row.site, level=level, remark=remark[0].lower() + remark[1:]))
    terminal.show_table([say(f"zones.{key}") for key in _HEADINGS], rows, numeric=(1, 3, 4, 5))
    terminal.show(say("zones.legend"), "dim")
    if len(sites) < written.run["site_count"]:
        terminal.show(say("zones.largest", shown=len(sites), all=words.fixed(written.run["site_count"], 0)), "dim")
    if len(remarks) > LISTED_REMARKS + 1 and not verbose:
        remarks[LISTED_REMARKS:] = [say("zones.more_remarks", count=len(remarks) - LISTED_REMARKS)]
    terminal.show("\n".join(["", *remarks, ""]) if remarks else "")


def _show_files(files: list[Path], folder: Path, after_a_count: bool) -> None:
    names = [path.name for path in files if path.suffix not in _SIDECARS]
    terminal.show("\n" * after_a_count + say("zones.written", folder=folder, files=", ".join(names)))
    for page, phrase in (("map.html", "zones.open"), ("view3d.html", "view3d.written")):
        if page in names:
            terminal.show(say(phrase, path=folder / page), "bold", to_copy=True)
