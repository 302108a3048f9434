"""All that is advised for the antennas that a study shows."""

from dataclasses import dataclass

from rnimap.common.arrays import Indices
from rnimap.sites.places import Places
from rnimap.study.calculation import Calculation
from rnimap.study.power.most_power import MostPower, most_powers
from rnimap.study.power.raising import Rise, clearing_rises
from rnimap.study.power.trials import Bench


@dataclass(frozen=True)
class Advice:
    place_names: list[str]
    powers: list[MostPower]
    rises: list[Rise]

    @classmethod
    def of(cls, calculation: Calculation, places: Places, antennas: Indices) -> "Advice":
        bench = Bench(calculation, places)
        return cls(places.name, most_powers(bench, antennas), clearing_rises(bench, antennas))
