"""The data files that are shipped inside the package."""

from importlib.resources import files
from importlib.resources.abc import Traversable


def data_files(*folder: str, suffix: str = ".toml") -> dict[str, Traversable]:
    """The files of this kind in a folder of the package, by their names without the suffix, in alphabetical order.

    File managers and editors leave files of their own in any folder, such as `.DS_Store` and `._help.toml`.
    """
    found = {file.name: file for file in files("rnimap").joinpath(*folder).iterdir()}
    names = sorted(name for name in found if name.endswith(suffix) and not name.startswith("."))
    return {name.removesuffix(suffix): found[name] for name in names}
