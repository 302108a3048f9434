"""Coaxial cables by name, with the least loss that each is published to have."""

import math
import re
import tomllib
from dataclasses import dataclass
from functools import cache

from rnimap.common.resources import data_files


@dataclass(frozen=True)
class Cable:
    """An entry of `cables.toml`, which explains the fields."""

    name: str
    conductor: float
    dielectric: float
    source: str
    published: list[list[float]]

    def loss_db(self, frequency_mhz: float, length_m: float) -> float:
        """(conductor · √f + dielectric · f) dB for each 100 m of a matched line, with f in MHz.

        Above the last published figure the loss is taken to grow only as √f, which is the least that it can.
        """
        known_mhz = min(frequency_mhz, self.published[-1][0])
        per_root_mhz = self.conductor + self.dielectric * math.sqrt(known_mhz)
        return per_root_mhz * math.sqrt(frequency_mhz) * length_m / 100


@cache
def cables() -> tuple[Cable, ...]:
    entries = tomllib.loads(data_files("physics")["cables"].read_text("utf-8"))
    return tuple(Cable(name, **entry) for name, entry in entries.items())


def cable_named(name: str) -> Cable | None:
    """Case, spaces and hyphens do not matter. Any other suffix may mean a better cable, so it is not recognised."""
    return next((cable for cable in cables() if _key(cable.name) == _key(name)), None)


def _key(name: str) -> str:
    """The revisions of an RG number, as in RG-58C/U, lose at least as much as the plain one."""
    squashed = re.sub(r"[\W_]", "", name).lower()
    return re.sub(r"^(rg\d+)[a-c]?u$", r"\1", squashed)
