"""Exclusion zones around radio antennas."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rnimap.common.errors import InputError
from rnimap.version import __version__

if TYPE_CHECKING:
    from rnimap.api import Result, check_places, compute_zones
    from rnimap.physics.formula import safety_distance
    from rnimap.sites.inventory import Sites
    from rnimap.sites.read import read_sites

__all__ = [
    "InputError",
    "Result",
    "Sites",
    "__version__",
    "check_places",
    "compute_zones",
    "read_sites",
    "safety_distance",
]

# Loaded on first use, so that the calculator answers without the GIS stack.
_HOMES = {
    "Result": "rnimap.api",
    "Sites": "rnimap.sites.inventory",
    "check_places": "rnimap.api",
    "compute_zones": "rnimap.api",
    "read_sites": "rnimap.sites.read",
    "safety_distance": "rnimap.physics.formula",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rnimap' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
