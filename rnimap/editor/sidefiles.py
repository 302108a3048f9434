"""Which patterns and decks a page may have the server read."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rnimap.editor.collection import properties_of
from rnimap.readers.properties import meaning_of
from rnimap.sites.columns.cell_values import is_empty
from rnimap.sites.columns.meanings import chosen_columns

SUFFIXES = (".msi", ".pln", ".prn", ".ant", ".nec")


class SideFiles:
    """Those in the site file's folder or below it, with a usual suffix or named by the file as it was opened."""

    def __init__(self, folder: Path, opened_features: list[Any], columns: Mapping[str, str]) -> None:
        self.folder = folder.resolve()
        self._columns = columns
        self.named_already = {typed for _, _, typed in self.named_by(opened_features)}

    def named_by(self, features: list[Any]) -> Iterator[tuple[int, str, str]]:
        """The index of each feature that names a file, the property that does, and the path as typed."""
        for index, feature in enumerate(features):
            properties = properties_of(feature)
            chosen = chosen_columns(self._columns, list(properties), meaning_of)
            for header, value in properties.items():
                meaning = chosen.get(header, meaning_of(header))
                if meaning and meaning.property.kind == "path" and not is_empty(value):
                    yield index, header, str(value).strip().replace("\\", "/")

    def allowed(self, typed: str) -> Path | None:
        """The whole path, if it may be read. Whether it exists is for the library to say."""
        if typed.startswith(("//", "/??/")) or "\0" in typed:  # on Windows, even resolving //host/share connects
            return None
        try:
            path = (self.folder / typed).resolve()
        except (OSError, RuntimeError, ValueError):
            return None
        is_usual = path.suffix.lower() in SUFFIXES or typed in self.named_already
        return path if is_usual and path.is_relative_to(self.folder) else None
