"""How the user asks for the input files to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike, fspath
from typing import Any


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """The keywords of `read_sites`."""

    defaults: Mapping[str, object] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    input_crs: Any = None
    skip_invalid: bool = False
    typical: bool = False
    typical_table: str | PathLike[str] | None = None
    """It implies `typical`."""

    def __post_init__(self) -> None:
        if self.typical_table is not None:
            object.__setattr__(self, "typical", True)

    def as_recorded(self) -> dict[str, Any]:
        """As they stand in `run.json`."""
        return {
            "defaults": {name: str(value) for name, value in self.defaults.items()},
            "columns": dict(self.columns),
            "input_crs": None if self.input_crs is None else str(self.input_crs),
            "skip_invalid": self.skip_invalid,
            "typical": self.typical,
            "typical_table": None if self.typical_table is None else fspath(self.typical_table),
        }
