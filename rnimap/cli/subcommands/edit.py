"""rnimap edit"""

import copy
import threading
import webbrowser
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from rnimap.cli import terminal
from rnimap.cli.progress_line import showing_progress
from rnimap.cli.shared_options import language_option, reading_of
from rnimap.cli.subcommands.zones import zones
from rnimap.common.language import language, say
from rnimap.outputs.output_options import tile_urls

_AS_FOR_ZONES = {
    *("--limits", "--threshold", "--combine", "--height", "--directional", "--pattern-cap", "--near-field-floor"),
    *("--default", "--column", "--input-crs", "--typical", "--typical-table", "--likely"),
}
"""The rest choose outputs, leave out faults that the page is there to mend, or are too slow to follow a drag."""
_PATH = click.Path(path_type=Path)
_EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command()
@click.argument("file", default="site.geojson", type=_PATH)
@click.option("--places", type=_PATH, metavar="FILE")
@click.option("--buildings", multiple=True, type=_EXISTING_FILE, metavar="FILE")
@click.option("--terrain", multiple=True, type=_EXISTING_FILE, metavar="FILE")
@click.option("--port", default=0, type=click.IntRange(0, 65535), metavar="N")
@click.option("--no-browser", is_flag=True)
@click.option("--tiles", multiple=True, metavar="URL|none")
@click.option("--server", metavar="URL")
@language_option
def edit(
    file: Path,
    places: Path | None,
    buildings: tuple[Path, ...],
    terrain: tuple[Path, ...],
    port: int,
    no_browser: bool,
    tiles: tuple[str, ...],
    server: str | None,
    **as_for_zones: Any,
) -> None:
    with showing_progress():
        from rnimap.editor.routes import EditorSetup
        from rnimap.editor.server import open_server
        from rnimap.fetch.services import Services
        from rnimap.study.settings import Options

        names = {field.name for field in fields(Options)}
        setup = EditorSetup(
            file,
            places,
            buildings,
            tile_urls(tiles),
            language().code,
            terrain,
            Services.at(server),
            options=Options(**{name: value for name, value in as_for_zones.items() if name in names}),
            reading=reading_of(as_for_zones),
        )
        editor, address = open_server(setup, port)
    click.echo(address)
    terminal.show_note(say("editor.running"), warning=False)
    if not no_browser:  # in a thread: a text-mode browser would not return
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    with editor, suppress(KeyboardInterrupt):
        editor.serve_forever()


edit.params += [copy.copy(option) for option in zones.params if _AS_FOR_ZONES & set(option.opts)]
