"""Putting scripts, styles and images into the page itself, so that it opens from disk with no network."""

import json
import re
from base64 import b64encode
from pathlib import Path
from types import ModuleType
from typing import Any

from branca.element import Element

from rnimap.common.resources import data_files


class Verbatim(Element):
    """folium evaluates the text of its elements as a template. This one is left as it is."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"


def library_text(package: ModuleType, name: str) -> str:
    """A script or a style sheet of an XStatic package."""
    text = Path(package.BASE_DIR, name).read_text("utf-8")
    return re.sub(r"//# sourceMappingURL=\S*", "", text)


def import_map() -> str:
    """Every module as a data URL: a page opened from disk may load no script file.

    A data URL has no folder for `./name.js` to start from, so the modules import each other as `rnimap/name.js`.
    """
    imports = {}
    for module in data_files("outputs", "pages", "static", suffix=".js").values():
        code = module.read_text("utf-8").replace(' from "./', ' from "rnimap/')
        code += f"//# sourceURL=rnimap/{module.name}"
        imports[f"rnimap/{module.name}"] = data_url(code.encode(), "text/javascript")
    return f'<script type="importmap">{json.dumps({"imports": imports})}</script>\n'
