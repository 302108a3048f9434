"""Replacing a folder's outputs all together, or not at all."""

import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.outputs.output_options import LAYERS

RUN_FILE = "run.json"
_OUTPUT_NAME = re.compile(
    rf"({'|'.join(LAYERS)})(_points|_lines|_polygons)?\.(geojson|gpkg|shp|shx|dbf|prj|cpg|qix|kml|dxf|fgb|parquet)"
    r"|(map|report|sign|view3d)\.html|(distances|skipped)\.csv|run\.json"
)


@dataclass(frozen=True)
class Handover:
    """What happens to the folder's other files."""

    removed: list[str]
    """Listed by the last run, and not written by this one."""
    left: list[str]
    """Named like outputs, but not this program's to remove."""


@contextmanager
def staging_folder(directory: Path) -> Iterator[Path]:
    """A scratch folder inside `directory`, so that moving out of it is atomic."""
    missing = [folder for folder in (directory, *directory.parents) if not folder.exists()]
    # Not mkdtemp: on Windows only its owner may read such a folder, and files moved out of it keep that restriction.
    stage = directory / f".rnimap-{secrets.token_hex(6)}"
    try:
        stage.mkdir(parents=True)
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        for folder in missing:
            with suppress(OSError):
                folder.rmdir()  # only if a failed run left it empty


def _listed_files(directory: Path) -> set[str]:
    try:
        run = json.loads((directory / RUN_FILE).read_bytes())
        # Only our own names count: a run file must not be able to have anything else removed.
        return {RUN_FILE, *filter(_OUTPUT_NAME.fullmatch, run["files"])} if run["program"] == "rnimap" else set()
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def plan_handover(directory: Path, names: list[str], inputs: list[Path], overwrite: bool) -> Handover:
    present = {path.name for path in directory.iterdir() if _OUTPUT_NAME.fullmatch(path.name)}
    present |= {name for name in names if os.path.lexists(directory / name)}  # on disks that ignore case
    sources = [path for path in inputs if path.exists()]
    is_input = {
        name for name in present if (directory / name).exists() and any(map((directory / name).samefile, sources))
    }
    ours = _listed_files(directory)
    for name in sorted(present & set(names)):
        if name in is_input:
            raise InputError(say("handover.is_input", file=directory / name))
        if (directory / name).is_dir():
            raise InputError(say("handover.is_folder", file=directory / name))
        if (log := directory / f"{name}-wal").exists() and log.stat().st_size:
            raise InputError(say("handover.unsaved_edits", file=directory / name))
    if not overwrite and (foreign := sorted((present & set(names)) - ours)):
        raise InputError(say("handover.unlisted", directory=directory, files=", ".join(foreign)))
    stale = present - set(names)
    removed = {name for name in (stale & ours) - is_input if not (directory / name).is_dir()}
    return Handover(sorted(removed), sorted(stale - removed))


def hand_over(stage: Path, directory: Path, names: list[str], handover: Handover) -> None:
    """Move the staged files into place. On any failure or interruption, put the earlier ones back."""
    for name in names:
        with (stage / name).open("rb+") as file:
            os.fsync(file.fileno())  # a full disk may only show now
    order = [*handover.removed, *sorted(names, key=lambda name: name == RUN_FILE)]
    existing = [name for name in order if os.path.lexists(directory / name)]
    if locked := [name for name in existing if _is_locked(directory / name)]:
        raise InputError(say("handover.locked", count=len(locked), files=_paths(directory, locked)))
    # Outside the stage, which is always deleted: these may become the only copies.
    backups = stage.with_name(f"{stage.name}-earlier")
    backups.mkdir()
    touched = []
    try:
        for name in order:
            touched.append(name)
            if name in existing:
                _keep_copy(directory / name, backups / name)
            if name in names:
                (stage / name).replace(directory / name)
            else:
                (directory / name).unlink(missing_ok=True)
    except BaseException as error:
        stuck = [name for name in reversed(touched) if not _put_back(directory / name, backups, name in existing)]
        if stuck:
            raise InputError(_mixed_report(directory, backups, touched[-1], stuck, existing)) from error
        shutil.rmtree(backups, ignore_errors=True)
        if isinstance(error, PermissionError):
            raise InputError(say("handover.locked", count=1, files=directory / touched[-1])) from error
        raise
    shutil.rmtree(backups, ignore_errors=True)


def _is_locked(path: Path) -> bool:
    """Windows refuses to rename a file that a program holds open, even to its own name."""
    try:
        path.rename(path)
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _keep_copy(path: Path, copy: Path) -> None:
    """A hard link leaves the file in place, so that even a power cut finds a whole one there."""
    try:
        os.link(path, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):
        path.replace(copy)


def _put_back(target: Path, backups: Path, existed: bool) -> bool:
    """Whether `target` is now as it was. One that never changed is left alone, since it may be the locked one."""
    backup = backups / target.name
    try:
        if not existed and os.path.lexists(target):
            target.unlink()
        elif os.path.lexists(backup) and not _is_same_file(backup, target):
            backup.replace(target)
    except (OSError, KeyboardInterrupt):
        return False
    return True


def _is_same_file(one: Path, other: Path) -> bool:
    return os.path.lexists(other) and os.path.samestat(one.lstat(), other.lstat())


def _mixed_report(directory: Path, backups: Path, stopped_at: str, stuck: list[str], existing: list[str]) -> str:
    lines = [say("handover.mixed", file=directory / stopped_at, directory=directory)]
    if replaced := [name for name in stuck if name in existing]:
        lines.append(say("handover.not_restored", files=_paths(directory, replaced), backups=backups))
    else:
        shutil.rmtree(backups, ignore_errors=True)
    if added := [name for name in stuck if name not in existing]:
        lines.append(say("handover.not_removed", files=_paths(directory, added)))
    return "\n".join([*lines, say("handover.mend")])


def _paths(directory: Path, names: list[str]) -> str:
    return ", ".join(str(directory / name) for name in sorted(names))
