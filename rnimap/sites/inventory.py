"""Antenna sites, checked and held as columns."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rnimap.common.arrays import Indices, Mask, Row, Texts, first_rows
from rnimap.common.errors import InputError, Problem, refusal
from rnimap.common.language import say
from rnimap.common.notes import FLAGS_BY_CONCERN, Concern, Note
from rnimap.common.quantities import Spectrum
from rnimap.nec.deck.read import Deck
from rnimap.physics.msi import PatternFile
from rnimap.readers.registers.published_table import PublishedTable
from rnimap.readers.sources import InputFile
from rnimap.sites.antennas.antenna_table import Antennas
from rnimap.sites.reading_options import ReadingOptions
from rnimap.sites.records import Records
from rnimap.sites.structure.elements import Elements


@dataclass(frozen=True)
class Skipped:
    """A faulty antenna, or a feature of none, that --skip-invalid left out."""

    site: str
    antenna: str
    problem: Problem
    parts: tuple[Any, ...] = ()
    """Its geometries. There are none if its position is unknown."""

    @property
    def label(self) -> str:
        return f"{self.site} / {self.antenna}" if self.site else self.problem.where

    def for_pages(self) -> "Skipped":
        return replace(self, problem=self.problem.for_pages())

    def __str__(self) -> str:
        return f"{self.label} ({self.problem})"


@dataclass(frozen=True)
class Inventory:
    """All that the site files say. Element `link_element[n]` is part of antenna `link_antenna[n]`."""

    antennas: Antennas
    site_ids: Texts
    spectra: list[Spectrum]
    elements: Elements
    passive_areas: Elements
    """Every passive polygon of the files, such as a roof, whether or not it is also an antenna's element."""
    link_element: Indices
    link_antenna: Indices
    record_owner: Indices
    """The antenna of each record; -1 where a whole site shares it, or where it is a building."""
    records: Records
    patterns: dict[str, PatternFile]
    decks: dict[str, Deck]
    inputs: list[InputFile]
    reading: ReadingOptions
    notes: list[Note]
    skipped: list[Skipped]

    def __len__(self) -> int:
        return len(self.antennas)

    def site_names(self) -> Texts:
        """A label for each site: the name that all its antennas share, or else its id."""
        site = self.antennas.site_index
        name = self.antennas.name
        first = name[first_rows(site, len(self.site_ids))]
        has_other_name = np.bincount(site[name != first[site]], minlength=len(first)) > 0
        shared = ~has_other_name & pd.notna(first)
        return np.where(shared, first, self.site_ids)

    def label(self, antenna: int) -> tuple[str, str]:
        return self.site_ids[self.antennas.site_index[antenna]], self.antennas.id[antenna]

    def problem(self, antenna: Row, name: str, message: str, value: object) -> tuple[int, Problem]:
        return int(antenna), self.records.problem(self.antennas.record[antenna], name, message, value)

    def without(self, faults: list[tuple[int, Problem]]) -> "Inventory":
        """Refuse the faulty antennas or, if the user allows, list them and go on. -1 stands for no antenna.

        Those of a national register that lie far from what the run is about are only counted.
        """
        if not faults:
            return self
        kept = np.ones(len(self), dtype=bool)
        kept[[antenna for antenna, _ in faults if antenna >= 0]] = False
        near = self._near(faults)
        refused = [problem for _, problem in near or faults]
        if not self.reading.skip_invalid and (near or not kept.any()):
            raise refusal(refused)
        if not kept.any():
            error = refusal(refused)
            raise InputError(say("sites.none_left", problems=error), error.problems)
        distant = len({antenna for antenna, _ in faults} - {antenna for antenna, _ in near})
        notes = [Note("distant_faults", {"count": distant})] if distant else []
        return replace(self.subset(kept), skipped=self.skipped + self._skipped(near), notes=self.notes + notes)

    def _near(self, faults: list[tuple[int, Problem]]) -> list[tuple[int, Problem]]:
        tables = [table for table in self.records.tables if isinstance(table, PublishedTable) and table.distant_rows]
        distant = {table.file: table.distant_rows for table in tables}
        return [(antenna, each) for antenna, each in faults if each.number not in distant.get(each.file, ())]

    def _skipped(self, faults: list[tuple[int, Problem]]) -> list[Skipped]:
        """Each fault, with the geometries that show where the missing antenna stands."""
        elements_of_antenna = defaultdict(list)
        links = np.isin(self.link_antenna, [antenna for antenna, _ in faults])
        for antenna, element in zip(self.link_antenna[links], self.link_element[links], strict=True):
            elements_of_antenna[antenna].append(element)
        parts_of_record = defaultdict(list)
        parts, record = self.records.parts()
        record_of = {problem: row for row, problem in self.records.faults}
        for part in np.flatnonzero(np.isin(record, list(record_of.values()))):
            parts_of_record[record[part]].append(parts[part])
        skipped = []
        for antenna, problem in faults:
            if antenna < 0:
                skipped.append(Skipped("", "", problem, tuple(parts_of_record[record_of.get(problem)])))
                continue
            elements = self.elements.take(np.array(elements_of_antenna[antenna], dtype=int))
            is_placed = (self.record_owner[elements.record] == antenna).any()  # what its site shares may be elsewhere
            skipped.append(Skipped(*self.label(antenna), problem, tuple(elements.geometry) if is_placed else ()))
        return skipped

    def concerning(self, concerns: Collection[Concern]) -> "Inventory":
        """Without the flags and notes that do not matter to a run with these concerns."""
        idle = sum(flags for concern, flags in FLAGS_BY_CONCERN.items() if concern not in concerns)
        notes = [note for note in self.notes if note.concern is None or note.concern in concerns]
        return replace(self, antennas=replace(self.antennas, flags=self.antennas.flags & ~idle), notes=notes)

    def subset(self, kept: Mask) -> "Inventory":
        """Only these antennas, with their sites and elements numbered afresh."""
        antennas = self.antennas.take(kept)
        sites, site_index = np.unique(antennas.site_index, return_inverse=True)
        renumbered = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)  # the last entry keeps an owner of -1
        links = kept[self.link_antenna]
        elements, link_element = np.unique(self.link_element[links], return_inverse=True)
        return replace(
            self,
            antennas=replace(antennas, site_index=site_index),
            site_ids=self.site_ids[sites],
            elements=self.elements.take(elements),
            link_element=link_element,
            link_antenna=renumbered[self.link_antenna[links]],
            record_owner=renumbered[self.record_owner],
        )


class Sites:
    """Checked antenna sites. Get one from `read_sites`, and give it to `compute_zones` or `check_places`."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory

    def __repr__(self) -> str:
        return f"<Sites: sites={len(self._inventory.site_ids)}, antennas={len(self._inventory)}>"
