"""Work that is done in forked copies gives the same outcomes, raises the same errors, and leaves nothing running."""

import os
import sys
import time
from functools import partial

import pytest

from rnimap.common.forking import aside, forking
from rnimap.common.parallel import in_processes
from rnimap.common.progress import watching

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture
def forks(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 3)
    with forking():
        yield


def test_only_the_command_line_forks():
    with aside(os.getpid) as worker:
        assert worker() == os.getpid()


def test_work_aside_is_done_by_another_process(forks):
    with aside(os.getpid) as worker, aside(os.getpid, pays=False) as small_worker:
        assert worker() != os.getpid() == small_worker()


def test_a_failure_aside_is_raised_here(forks, tmp_path):
    with pytest.raises(FileNotFoundError), aside(partial(os.rmdir, tmp_path / "absent")) as outcome:
        outcome()


def test_the_work_is_done_here_if_no_copy_can_start(forks, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert in_processes(abs, [-1, -2, 3], are_long=True) == [1, 2, 3]


def test_an_interruption_ends_the_copy(forks):
    reader, writer = os.pipe()
    with pytest.raises(KeyboardInterrupt), aside(partial(time.sleep, 600)):
        raise KeyboardInterrupt
    os.close(writer)
    assert os.read(reader, 1) == b""  # it would wait while a copy held the other end
    os.close(reader)


def test_a_copy_reads_an_open_file_without_moving_our_place_in_it(forks, tmp_path):
    (tmp_path / "ground").write_bytes(b"0123456789")
    with (tmp_path / "ground").open("rb", buffering=0) as file:
        file.read(2)
        with aside(lambda: (os.getpid(), file.read(3))) as outcome:
            reader, read = outcome()
        assert reader != os.getpid()
        assert read == file.read(3) == b"234"


@pytest.mark.parametrize("worth_a_fork_s", [0, 600])
def test_each_job_is_done_once_and_the_outcomes_are_in_order(forks, tmp_path, monkeypatch, worth_a_fork_s):
    monkeypatch.setattr("rnimap.common.parallel._WORTH_A_FORK_S", worth_a_fork_s)

    def work(job):
        (tmp_path / str(job)).mkdir()  # a second time would fail
        return job * job

    counts = []
    with watching(lambda done, total: counts.append((done, total))):
        assert in_processes(work, range(601), sizes=[2] * 601) == [job * job for job in range(601)]
    assert counts == sorted(counts)
    assert {total for _, total in counts} <= {1202}


def test_the_jobs_of_a_copy_that_dies_are_done_here(forks, tmp_path):
    own_process, has_died = os.getpid(), tmp_path / "died"

    def work(job):
        if os.getpid() != own_process:
            has_died.touch()
            os._exit(9)
        while not has_died.exists():
            time.sleep(0.01)
        return -job

    assert in_processes(work, range(6), are_long=True) == [0, -1, -2, -3, -4, -5]


def test_a_copy_of_a_copy_ends_with_it(forks):
    reader, writer = os.pipe()

    def wait_long():
        os.write(writer, b"!")
        time.sleep(600)

    def start_another():
        with aside(wait_long) as outcome:
            outcome()

    with aside(start_another):
        assert os.read(reader, 1) == b"!"
    os.close(writer)
    assert os.read(reader, 1) == b""
    os.close(reader)
