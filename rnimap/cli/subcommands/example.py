"""rnimap example"""

import shlex
from pathlib import Path

import click

from rnimap.cli import terminal
from rnimap.cli.examples import KINDS, Feature, features_of, places_of
from rnimap.cli.examples.formats import WRITERS, geojson
from rnimap.cli.progress_line import showing_progress
from rnimap.cli.shared_options import language_option
from rnimap.common.errors import InputError
from rnimap.common.language import language, say

_UNWRITTEN_FORMATS = (".shp", ".kmz", ".fgb", ".parquet", ".dxf", ".xls", ".ods", ".zip")
"""GeoJSON under one of these names would open nowhere. Any other name gets GeoJSON."""
_PATH = click.Path(path_type=Path, dir_okay=False)


@click.command()
@click.argument("path", required=False, type=_PATH)
@click.option("--kind", type=click.Choice(KINDS), default="garden")
@click.option("--places", type=_PATH, metavar="FILE")
@click.option("--overwrite", is_flag=True)
@language_option
def example(path: Path | None, kind: str, places: Path | None, overwrite: bool) -> None:
    path = path or Path("places.geojson" if kind == "places" else "site.geojson")
    if places and (kind == "places" or "-" in (str(path), str(places)) or places.resolve() == path.resolve()):
        raise InputError(say("example.two_files"))
    wanted = {path: features_of(kind)} | ({places: places_of(kind)} if places else {})
    with showing_progress() as progress:
        progress(say("step.writing_example"))
        contents = {each: _content(each, features) for each, features in wanted.items()}
    if str(path) == "-":
        click.echo(contents[path], nl=False)
        return
    for each in contents:
        if each.exists() and not overwrite:
            raise InputError(say("example.exists", path=each))
    for each, data in contents.items():
        each.parent.mkdir(parents=True, exist_ok=True)
        each.write_bytes(data)
    key = "example.written_with_places" if places else "example.written"
    terminal.show(say(key, path=path, places=places, command=_next_command(path, kind, places)), to_copy=True)


def _content(path: Path, features: list[Feature]) -> bytes:
    extension = path.suffix.lower()
    if extension in _UNWRITTEN_FORMATS:
        raise InputError(say("example.unwritten_format", extension=extension, known=", ".join(WRITERS)))
    return WRITERS.get(extension, geojson)(features)


def _next_command(path: Path, kind: str, places: Path | None) -> str:
    if kind == "places":
        words = ["check", "site.geojson", "--places", str(path)]
    else:
        words = ["zones", str(path), *(["--places", str(places)] if places else []), "-o", "out"]
    if kind == "register":  # it gives no powers
        words += ["--typical", "--directional", *(["--likely"] if places else [])]
    if language().code != "en":
        words += ["--lang", language().code]
    return shlex.join(["rnimap", *words])
