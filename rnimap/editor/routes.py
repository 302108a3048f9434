"""The page, its scripts, and the requests that it makes."""

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import msgspec
from flask import Blueprint, Response, abort, jsonify, request, send_from_directory
from xstatic.pkg import leaflet

from rnimap.common.language import language
from rnimap.common.quantities import Notation, parse_quantity
from rnimap.editor import answers, downloads, page
from rnimap.editor.band_rows import band_row
from rnimap.editor.buildings import judged_buildings
from rnimap.editor.draft import Draft, Drafts
from rnimap.editor.fetching import Fetcher, SurroundingFiles
from rnimap.editor.guard import VIEW_3D_POLICY
from rnimap.editor.locate import locate
from rnimap.editor.opening import MOST_FEATURES
from rnimap.editor.pasted_tables import read_pasted
from rnimap.editor.storage import Storage
from rnimap.fetch.addresses import Geocoder, find_addresses
from rnimap.fetch.services import Services
from rnimap.sites.reading_options import ReadingOptions
from rnimap.study.settings import Options
from rnimap.study.study import Study

_PACKAGE = Path(__file__).parent.parent
_STATIC_FOLDERS = {
    # At their paths in the package, so that an import reads the same on disk and in the browser.
    "editor/static": _PACKAGE / "editor/static",
    "outputs/pages/static": _PACKAGE / "outputs/pages/static",
    "leaflet": Path(leaflet.BASE_DIR),
}
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}  # Windows may know .js as plain text
Body = TypeVar("Body")


@dataclass(frozen=True)
class EditorSetup:
    """What the command line says."""

    file: Path
    places: Path | None = None
    buildings: tuple[Path, ...] = ()
    tiles: tuple[str, ...] = ()
    lang: str = "en"
    terrain: tuple[Path, ...] = ()
    services: Services = field(default_factory=Services)
    """The only servers that the editor ever calls. A page can choose among them, and name no other."""
    options: Options = field(default_factory=Options)
    """The page's switches start from these."""
    reading: ReadingOptions = field(default_factory=ReadingOptions)


class _Evaluation(Draft):
    feature: int = 0


class _Click(Draft, kw_only=True):
    lon: float
    lat: float


class _Saving(Draft, kw_only=True):
    versions: dict[str, str] | None


class _Typed(msgspec.Struct):
    text: str
    dimension: Literal["length", "angle"] = "length"


class _BandRow(msgspec.Struct):
    band: str
    stated: dict[str, Any]


class _BandRows(msgspec.Struct):
    rows: Annotated[list[_BandRow], msgspec.Meta(max_length=MOST_FEATURES)]


class _Search(msgspec.Struct):
    text: str
    geocoder: Geocoder


def _body(shape: type[Body]) -> Body:
    try:
        return msgspec.convert(request.get_json(), shape)
    except (msgspec.ValidationError, RecursionError):
        abort(400)


def _reply(value: Any) -> Response:
    return jsonify(msgspec.to_builtins(value))


def editor_routes(setup: EditorSetup) -> Blueprint:
    routes, storage = Blueprint("editor", __name__), Storage(setup.file, setup.places, setup.reading)
    surroundings = SurroundingFiles(storage.sites.source, setup.buildings, setup.terrain)
    drafts, fetcher = Drafts(storage, surroundings, setup.options), Fetcher(surroundings, setup.services)
    # Calculations take turns. The slow parts of an answer hold up no zone, and nothing holds up a save.
    calculating, lingering, searching_powers, storing = (threading.Lock() for _ in range(4))

    @routes.get("/")
    def editor() -> str:
        return page.page_html(drafts, setup.tiles, setup.services, language())

    @routes.get("/<path:folder>/<name>")
    def static(folder: str, name: str) -> Response:
        if folder not in _STATIC_FOLDERS or Path(name).suffix not in _MEDIA_TYPES:
            abort(404)
        return send_from_directory(_STATIC_FOLDERS[folder], name, mimetype=_MEDIA_TYPES[Path(name).suffix])

    @routes.get("/files")
    def load() -> Response:
        with storing:
            return _reply(page.opening_data(drafts, language()))

    @routes.get("/versions")
    def versions() -> Response:
        with storing:
            return _reply(storage.versions())

    @routes.post("/files")
    def save() -> Response:
        body = _body(_Saving)
        with storing:
            return _reply(storage.save(body.sites, body.places, body.versions))

    @routes.post("/zones")
    def zones() -> Response:
        body = _body(Draft)
        with calculating:
            return jsonify(answers.drawn_zones(drafts.begin(body)))

    @routes.post("/answer")
    def answer() -> Response:
        body = _body(_Evaluation)
        with calculating:
            return jsonify(answers.answer(drafts.resume(body), body.feature, language()))

    def resumed(body: Draft) -> Study:
        with calculating:
            return drafts.resume(body)

    @routes.post("/side")
    def side() -> Response:
        body = _body(_Evaluation)
        with lingering:
            return jsonify(answers.side_view(resumed(body), body.feature, language()))

    # A new tab cannot post the drawing, so the page is made first and then asked for.
    latest_view_3d = ""

    @routes.post("/view3d")
    def make_view_3d() -> Response:
        nonlocal latest_view_3d
        body = _body(_Evaluation)
        with lingering:
            latest_view_3d = answers.view_3d(resumed(body), body.feature, language())
        return Response(status=204)

    @routes.get("/view3d.html")
    def view_3d() -> Response:
        return Response(latest_view_3d or abort(404), headers={"Content-Security-Policy": VIEW_3D_POLICY})

    @routes.post("/buildings")
    def buildings() -> Response:
        body = _body(Draft)
        with lingering:
            return jsonify(judged_buildings(resumed(body), language()))

    @routes.post("/power")
    def power() -> Response:
        body = _body(_Evaluation)
        with searching_powers:
            return jsonify(answers.most_power(resumed(body), body.feature, language()))

    @routes.post("/table")
    def table() -> Response:
        return _reply(read_pasted(_body(_Typed).text))

    @routes.post("/bands")
    def bands() -> Response:
        return jsonify([band_row(row.band, row.stated, drafts.typical) for row in _body(_BandRows).rows])

    @routes.post("/field")
    def field_at() -> Response:
        body = _body(_Click)
        with calculating:
            return jsonify(answers.field_at(drafts, body, body.lon, body.lat, language()))

    @routes.post("/download/<name>")
    def download(name: str) -> Response:
        if name not in downloads.NAMES:
            abort(404)
        body = _body(Draft)
        if name == downloads.PARENTS_PAGE:
            body.choices.likely = True
        with calculating:
            data = downloads.download(drafts.study(body), name, setup.tiles, language())
        return Response(data, mimetype="application/octet-stream")

    @routes.post("/spot")
    def spot() -> Response:
        return _reply(locate(_body(_Typed).text))

    @routes.post("/addresses")
    def addresses() -> Response:
        search = _body(_Search)
        return _reply(find_addresses(search.text, search.geocoder, setup.services))

    @routes.post("/fetch/notice")
    def fetch_notice() -> Response:
        return jsonify(notice=fetcher.notice(resumed(_body(Draft))))

    @routes.post("/fetch")
    def fetch() -> Response:
        return jsonify(fetcher.fetch(resumed(_body(Draft))))

    @routes.get("/fetch/progress")
    def fetch_progress() -> Response:
        return jsonify(fetcher.progress)

    @routes.post("/quantity")
    def quantity() -> Response:
        typed = _body(_Typed)
        unit = "m" if typed.dimension == "length" else "deg"
        # With the language's own decimal mark, "1.500" in French is refused, not read as 1.5.
        notation = Notation(marks=frozenset(",") & {language().phrases["numbers"]["decimal"]})
        return jsonify(parse_quantity(typed.text, typed.dimension, unit, notation))

    return routes
