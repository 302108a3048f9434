"""The public services, and the rules that each sets for its users."""

from dataclasses import dataclass, replace
from typing import Self
from urllib.parse import urlsplit

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say


@dataclass(frozen=True)
class Service:
    name: str
    origin: str
    """The scheme and host."""
    silence_s: float = 30.0
    """How long it may stay silent before it is given up."""
    spacing_s: float = 0.0
    """The least time between two requests."""
    wait_when_busy_s: float = 0.0
    """After a status 429 that names no delay."""
    repeats_after_silence: int = 1

    @property
    def label(self) -> str:
        """Who will see a request."""
        return f"{self.name} ({urlsplit(self.origin).netloc})"


OVERPASS_QUERY_S = 90


@dataclass(frozen=True)
class Services:
    # IGN allows 30 requests a second on the strictest of its services.
    ign: Service = Service("IGN", "https://data.geopf.fr", spacing_s=0.05)
    # Overpass allows no queries in parallel, and one that stays silent may still be running.
    osm: Service = Service(
        "OpenStreetMap",
        "https://overpass-api.de",
        silence_s=OVERPASS_QUERY_S + 20,
        spacing_s=1.0,
        wait_when_busy_s=30.0,
        repeats_after_silence=0,
    )
    photon: Service = Service("Photon", "https://photon.komoot.io")

    @classmethod
    def at(cls, server: str | None) -> Self:
        """The public ones or, given the address of a mirror, all of them there."""
        public = cls()
        if server is None:
            return public
        if not _is_origin(server):
            raise InputError(say("fetch.bad_server", server=quoted(server)))
        return cls(**{key: replace(service, origin=server.rstrip("/")) for key, service in vars(public).items()})


def _is_origin(server: str) -> bool:
    """A password is refused, since the address is shown on pages and kept in the files."""
    try:
        parts = urlsplit(server)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return has_host and parts.scheme in ("http", "https") and not any(mark in server for mark in "@?# ")
