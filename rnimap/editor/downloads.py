"""The pages and the GIS files of a draft, handed to the browser rather than written beside it."""

import io
import tempfile
import zipfile
from pathlib import Path

from rnimap.common.errors import InputError
from rnimap.common.language import Language
from rnimap.outputs.layers import Layers
from rnimap.outputs.output_options import OutputOptions
from rnimap.outputs.pages.report.parents import parents_html
from rnimap.outputs.write import write_outputs
from rnimap.study.study import Study

PARENTS_PAGE = "parents.html"
_FORMATS = {
    "map.html": ("html",),
    "report.html": ("report",),
    "sign.html": ("sign",),
    "zones.zip": ("geojson", "gpkg", "shp", "kml", "dxf", "csv"),
}
NAMES = (PARENTS_PAGE, *_FORMATS)


def download(study: Study, name: str, tiles: tuple[str, ...], words: Language) -> bytes:
    if name == PARENTS_PAGE:
        if not study.places:
            raise InputError(words.say("editor.parents_need_place"))
        return parents_html(Layers(study), words).encode()
    options = OutputOptions.of(_FORMATS[name], None, None, words.code, tiles, False)
    with tempfile.TemporaryDirectory(prefix="rnimap-") as scratch:
        written = write_outputs(Layers(study.finish()), Path(scratch), options)
        if not name.endswith(".zip"):
            return Path(scratch, name).read_bytes()
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in written.files:
                archive.write(path, path.name)
        return packed.getvalue()
