"""rnimap example"""

import shlex
from pathlib import Path

import click

from rnimap.cli import terminal
from rnimap.cli.examples import KINDS, features_of
from rnimap.cli.examples.formats import WRITERS, geojson
from rnimap.cli.progress_line import showing_progress
from rnimap.cli.shared_options import language_option
from rnimap.common.errors import InputError
from rnimap.common.language import language, say

_UNWRITTEN_FORMATS = (".shp", ".kmz", ".fgb", ".parquet", ".dxf", ".xls", ".ods", ".zip")
"""GeoJSON under one of these names would open nowhere. Any other name gets GeoJSON."""


@click.command()
@click.argument("path", required=False, type=click.Path(path_type=Path, dir_okay=False))
@click.option("--kind", type=click.Choice(KINDS), default="garden")
@click.option("--overwrite", is_flag=True)
@language_option
def example(path: Path | None, kind: str, overwrite: bool) -> None:
    path = path or Path("places.geojson" if kind == "places" else "site.geojson")
    extension = path.suffix.lower()
    if extension in _UNWRITTEN_FORMATS:
        raise InputError(say("example.unwritten_format", extension=extension, known=", ".join(WRITERS)))
    with showing_progress() as progress:
        progress(say("step.writing_example"))
        data = WRITERS.get(extension, geojson)(features_of(kind))
    if str(path) == "-":
        click.echo(data, nl=False)
        return
    if path.exists() and not overwrite:
        raise InputError(say("example.exists", path=path))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    typed = shlex.quote(str(path))
    command = f"rnimap check site.geojson --places {typed}" if kind == "places" else f"rnimap zones {typed} -o out"
    command += "" if language().code == "en" else f" --lang {language().code}"
    terminal.show(say("example.written", path=path, command=command), to_copy=True)
