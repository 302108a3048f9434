"""The parts of a workbook or a KMZ, unpacked in memory within a limit."""

import io
import zipfile

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.unpacking import MOST_UNPACKED_BYTES, UNPACKING_ERRORS, ZIP_SIGNATURE

_MOST_NESTED = 100


class Archive:
    SIGNATURE = ZIP_SIGNATURE

    def __init__(self, data: bytes, unpacked_bytes: list[int] | None = None) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except UNPACKING_ERRORS:
            raise InputError(say("archive.damaged")) from None
        self.names = self._zip.namelist()
        self._unpacked_bytes = unpacked_bytes or []
        self._unpacked_bytes.append(sum(member.file_size for member in self._zip.infolist()))
        if sum(self._unpacked_bytes) > MOST_UNPACKED_BYTES or len(self._unpacked_bytes) > _MOST_NESTED:
            raise InputError(say("archive.too_large", most=MOST_UNPACKED_BYTES // 1024**2, archives=_MOST_NESTED))

    def read(self, name: str) -> bytes:
        try:
            return self._zip.read(name)
        except UNPACKING_ERRORS as error:
            raise InputError(say("archive.unreadable", reason=error)) from None

    def inner(self, data: bytes) -> "Archive":
        """An archive that this one holds. They share the limit."""
        return Archive(data, self._unpacked_bytes)
