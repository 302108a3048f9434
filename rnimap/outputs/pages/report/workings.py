"""The report's table of a site's antennas: their figures, the formula filled in, and their notes."""

from collections import defaultdict
from typing import Any

import numpy as np

from rnimap.common.arrays import Indices
from rnimap.common.language import Language
from rnimap.common.notes import WARNINGS, Flag, flag_texts
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.drawings.paper import shortened
from rnimap.outputs.pages.drawings.plan import number_ranges
from rnimap.outputs.pages.facts import SPACE, antenna_facts, metres
from rnimap.physics.formula import LOWEST_DUTY
from rnimap.physics.limits import Level

_MOST_COLUMNS = 7
_LONGEST_CELL = 80


class AntennaTables:
    """A note is worded once for the whole report, and its antennas give its number."""

    def __init__(self, layers: Layers, words: Language) -> None:
        self.calculation, self.antennas, self.words = layers.calculation, layers.inventory.antennas, words
        self._facts = antenna_facts(layers, words)
        self._models_m = {level: self.calculation.models.distances_m(level) for level in layers.study.settings.levels}
        self._flags = layers.study.flags
        present = int(np.bitwise_or.reduce(self._flags[layers.study.shown_antennas]))
        self._noted = list(Flag(present & ~int(WARNINGS)))

    @property
    def notes(self) -> list[str]:
        return flag_texts(sum(self._noted), self.words)

    def of(self, antennas: Indices) -> dict[str, Any]:
        """What all the antennas have in common is said once, and what the columns cannot hold goes under each."""
        facts = {label: texts[antennas] for label, texts in self._facts.items() if texts[antennas].any()}
        differing = [label for label, texts in facts.items() if len(set(texts)) > 1]
        columns = differing[:_MOST_COLUMNS]
        rows = [
            {
                "name": self._name(antenna),
                "cells": [shortened(facts[label][row], _LONGEST_CELL) for label in columns],
                "more": {label: facts[label][row] for label in differing[_MOST_COLUMNS:] if facts[label][row]},
                "workings": [self._working(antenna, level) for level in self.calculation.settings.levels],
                "cap": self.calculation.models.explanation(antenna, self.words),
                "notes": number_ranges([n + 1 for n, flag in enumerate(self._noted) if self._flags[antenna] & flag]),
            }
            for row, antenna in enumerate(antennas.tolist())
        ]
        common = {label: texts[0] for label, texts in facts.items() if label not in differing}
        return {"columns": columns, "rows": rows, "common": common, "warnings": self._warnings(antennas)}

    def _name(self, antenna: int) -> str:
        name, identifier = self.antennas.name[antenna], self.antennas.id[antenna]
        return shortened(f"{name} ({identifier})" if name and name != identifier else identifier, _LONGEST_CELL)

    def _warnings(self, antennas: Indices) -> list[str]:
        calculation, numbers = self.calculation, defaultdict(list)
        for row, antenna in enumerate(antennas):
            bound_m = float(calculation.reactive_bounds_m[antenna])
            for text in flag_texts(int(self._flags[antenna]) & WARNINGS, self.words, small_bound_m=bound_m):
                numbers[text].append(row + 1)
        return [
            self.words.say(
                "note.on",
                antennas=self.words.say("plan.antennas", count=len(each), numbers=number_ranges(each)),
                text=self.words.after_colon(text),
            )
            for text, each in numbers.items()
        ]

    def _working(self, antenna: int, level: Level) -> dict[str, Any]:
        """The formula with this antenna's numbers, and whatever else can set its distance."""
        calculation, own, words = self.calculation, self.antennas.take(antenna), self.words
        distances = calculation.distances(level).take(antenna)
        factors = ["30", words.number(float(own.k)), f"{words.number(float(own.eirp_w), 5)}{SPACE}W"]
        if own.duty < 1 and distances.heating_m >= distances.stimulation_m:
            factors.append(words.number(max(float(own.duty), LOWEST_DUTY)))
        others_m = {"floor": float(distances.floor_m)}
        others_m |= {name: each_m[antenna] for name, each_m in self._models_m[level].items() if each_m[antenna]}
        if antenna in calculation.solved:
            others_m["full_wave"] = calculation.full_wave_m(level)[antenna]
        raised = {key: distance_m for key, distance_m in others_m.items() if distance_m > distances.formula_m}
        more = [
            words.say(f"working.{key}", distance=metres(raised[key], words))
            for key in sorted(raised, key=raised.__getitem__)
        ]
        if "full_wave" in others_m.keys() - raised.keys():
            more.append(words.say("working.full_wave_within"))
        return {
            "level": words.level(level.name),
            "formula": f"√({' × '.join(factors)}) / {words.number(float(distances.e_ref_v_m))}{SPACE}V/m =",
            "distance": metres(float(distances.formula_m), words),
            "more": " ".join(more),
            "is_raised": bool(raised),
        }
