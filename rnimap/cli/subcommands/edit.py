"""rnimap edit"""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import click

from rnimap.cli import terminal
from rnimap.cli.progress_line import showing_progress
from rnimap.cli.shared_options import language_option
from rnimap.common.language import language, say
from rnimap.outputs.output_options import tile_urls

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
) -> None:
    with showing_progress():
        from rnimap.editor.routes import EditorSetup
        from rnimap.editor.server import open_server
        from rnimap.fetch.services import Services

        setup = EditorSetup(file, places, buildings, tile_urls(tiles), language().code, terrain, Services.at(server))
        editor, address = open_server(setup, port)
    click.echo(address)
    terminal.show_note(say("editor.running"), warning=False)
    if not no_browser:  # in a thread: a text-mode browser would not return
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    with editor, suppress(KeyboardInterrupt):
        editor.serve_forever()
