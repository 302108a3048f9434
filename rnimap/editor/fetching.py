"""The buildings and the ground of the site: those named on the command line, and those fetched from the page."""

import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rnimap.common.errors import InputError
from rnimap.common.language import language, say
from rnimap.common.progress import watching
from rnimap.fetch.areas import areas_to_fetch
from rnimap.fetch.download import download, recipients
from rnimap.fetch.files import Targets, is_as_fetched
from rnimap.fetch.services import Services
from rnimap.study.provenance import Provenance
from rnimap.study.study import Study


@dataclass(frozen=True)
class SurroundingFiles:
    site_file: Path
    named_buildings: tuple[Path, ...]
    named_terrain: tuple[Path, ...]

    @property
    def targets(self) -> Targets:
        """Named after the site file, so that two sites can share a folder."""
        stem = self.site_file.stem
        return Targets(*(self.site_file.with_name(f"{stem}-{name}") for name in ("buildings.gpkg", "terrain.tif")))

    @property
    def buildings(self) -> tuple[Path, ...]:
        return self.named_buildings + _if_fetched(self.targets.buildings)

    @property
    def terrain(self) -> tuple[Path, ...]:
        return self.named_terrain + _if_fetched(self.targets.terrain)

    def present(self) -> dict[str, bool]:
        """Which of the page's switches have something to switch."""
        return {"buildings": bool(self.buildings), "terrain": bool(self.terrain)}


def _if_fetched(path: Path) -> tuple[Path, ...]:
    """A file that merely has the name is not taken for the site's."""
    return (path,) if Provenance.of_file(path) else ()


class Fetcher:
    """One fetch at a time, whose progress the page may ask for meanwhile."""

    def __init__(self, files: SurroundingFiles, services: Services) -> None:
        self._files, self._services = files, services
        self._busy = threading.Lock()
        self.progress: dict[str, Any] = {"step": ""}

    def notice(self, study: Study) -> str:
        """Who would see the position. Nothing is sent."""
        services = recipients(areas_to_fetch(study.calculation), self._services)
        return say("editor.fetch_notice", services=", ".join(service.label for service in services))

    def fetch(self, study: Study) -> dict[str, Any]:
        if not self._busy.acquire(blocking=False):
            raise InputError(say("editor.already_fetching"))
        targets = self._files.targets
        try:
            with watching(lambda done, total: self.progress.update(done=done, total=total)):
                fetched = download(areas_to_fetch(study.calculation), self._services, targets, self._begin)
            if not fetched.terrain and is_as_fetched(targets.terrain):  # it is that of where the site stood before
                targets.terrain.unlink()
        except OSError as error:
            raise InputError(say("editor.cannot_save", file=targets.buildings.name, reason=error.strerror)) from None
        finally:
            self._begin("")
            self._busy.release()
        words, count = language(), fetched.building_count
        told = [say("editor.fetched_buildings", count=count, number=words.fixed(count, 0), file=targets.buildings.name)]
        if fetched.terrain:
            told.append(say("editor.fetched_terrain", file=targets.terrain.name))
        told += [note.text(words) for note in fetched.notes]
        return {"message": " ".join(told), "present": self._files.present()}

    def _begin(self, step: str) -> None:
        self.progress = {"step": step}
