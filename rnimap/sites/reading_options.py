"""How the user asks for the input files to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """The keywords of `read_sites`."""

    defaults: Mapping[str, object] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    input_crs: Any = None
    skip_invalid: bool = False

    def as_recorded(self) -> dict[str, Any]:
        """As they stand in `run.json`."""
        return {
            "defaults": {name: str(value) for name, value in self.defaults.items()},
            "columns": dict(self.columns),
            "input_crs": None if self.input_crs is None else str(self.input_crs),
            "skip_invalid": self.skip_invalid,
        }
