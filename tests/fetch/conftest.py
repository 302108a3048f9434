import time
from types import SimpleNamespace

import pytest
from build import PARIS, point, run, save
from services import services  # noqa: F401

from rnimap.fetch import client


@pytest.fixture
def waits(monkeypatch):
    """The pauses of a second or more that the client asks for. None of them is really made."""
    asked_s = []
    clock = SimpleNamespace(monotonic=time.monotonic, sleep=lambda seconds: seconds >= 1 and asked_s.append(seconds))
    monkeypatch.setattr(client, "time", clock)
    return asked_s


@pytest.fixture
def fetch(services, waits, tmp_path):  # noqa: F811
    """Runs `rnimap fetch` into tmp_path/here, always against the mock. A watt reaches no further than 500 m."""

    def fetch(*options, sites=None, origin=PARIS, status=0):
        path = save(tmp_path, *(sites or [point(origin=origin, eirp_w=1, frequency_mhz=900, height_m=12)]))
        return run("fetch", path, "-o", tmp_path / "here", "--server", services.url, *options, status=status)

    return fetch
