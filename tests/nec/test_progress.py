"""The solver's process says how far it has come."""

import nec2c
from build import point

from rnimap.nec.solve import task


def test_the_count_of_sampled_columns_reaches_the_caller(compute, monkeypatch):
    nec2c.require_pynec()
    counts = []
    monkeypatch.setattr(task, "_POLL_S", 0.005)
    monkeypatch.setattr(task, "counted", lambda done, total: counts.append((done, total)))
    compute(point(role="mast", height_m=10, power_w=100, frequency_mhz=7.1, feed="base"), full_wave=True)
    assert len(set(counts)) > 1
    assert counts == sorted(counts)
    assert all(done <= total for done, total in counts)
