"""rnimap fetch"""

import shlex
from pathlib import Path
from typing import Any

import click

from rnimap.cli import terminal
from rnimap.cli.progress_line import showing_progress
from rnimap.cli.shared_options import limits_option, quantity, reading_options, study_of
from rnimap.common.errors import InputError
from rnimap.common.language import language, say
from rnimap.common.notes import Remark


@click.command()
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), metavar="DIR")
@click.option("--source", type=click.Choice(["ign", "osm"]))
@click.option("--server", metavar="URL")
@limits_option
@click.option("--threshold", "thresholds", multiple=True, metavar="V", callback=quantity("number", ""))
@click.option("--skip-invalid", is_flag=True)
@click.option("-q", "--quiet", is_flag=True)
@reading_options
def fetch(**given: Any) -> None:
    with showing_progress(given["quiet"]) as progress:
        from rnimap.fetch.areas import areas_to_fetch
        from rnimap.fetch.download import download, recipients
        from rnimap.fetch.files import Targets
        from rnimap.fetch.services import Services
        from rnimap.outputs import record

        services, folder = Services.at(given["server"]), given["output"]
        if folder.exists() and not folder.is_dir():
            raise InputError(say("fetch.not_a_folder", path=folder))
        study = study_of(given, progress)
        areas = areas_to_fetch(study.calculation, given["source"])
    if not given["quiet"]:
        terminal.show(say("fetch.telling", services=", ".join(each.label for each in recipients(areas, services))))
    targets = Targets(folder / "buildings.gpkg", folder / "terrain.tif")
    with showing_progress(given["quiet"], with_bar=True) as progress:
        fetched = download(areas, services, targets, progress)
    words = language()
    if not given["quiet"]:
        count = {"count": fetched.building_count, "number": words.fixed(fetched.building_count, 0)}
        terminal.show(say("fetch.buildings", file=targets.buildings, credit=fetched.buildings.attribution, **count))
        options = ["--buildings", str(targets.buildings)]
        if fetched.terrain:
            terminal.show(say("fetch.terrain", file=targets.terrain, credit=fetched.terrain.attribution))
            options += ["--terrain", str(targets.terrain)]
        terminal.show("\n" + say("fetch.use_them"))
        terminal.show(f"{record.command_line(study)} {shlex.join(options)}", "bold", to_copy=True)
    remarks = [Remark(note.text(words, hints=True), note.warning) for note in fetched.notes]
    terminal.show_remarks(record.skipped_remarks(study.inventory, words, hints=True) + remarks, given["quiet"])
