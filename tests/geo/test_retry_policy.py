"""How long a job waits, on a clock that only pauses and requests advance."""

import pytest

from prodselect.geo.errors import RefusedError
from prodselect.geo.retry_policy import RetryPolicy

NAMES = [f"GSM{number}" for number in range(200)]


class Clock:
    def __init__(self):
        self.now, self.pauses = 1.0, []

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds
        self.pauses.append(seconds)


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr("prodselect.geo.retry_policy.time", clock := Clock())
    return clock


def server(clock, until=1e9, cost=0, retry_after=0):
    def ask(name):
        clock.now += cost
        if clock.now < until:
            raise RefusedError(f"{name} is refused.", retry_after=retry_after)

    return ask


def test_a_spell_is_outlasted_with_growing_pauses_and_a_warning(clock, caplog):
    assert not RetryPolicy(server(clock, until=590), 600, goes_on=False).lasting_refusals(NAMES)
    assert clock.pauses[:6] == [5, 10, 20, 40, 60, 60]
    assert "waiting for GSM0" in caplog.text


def test_many_files_that_are_gone_cost_one_wait(clock):
    assert list(RetryPolicy(server(clock), 600, goes_on=True).lasting_refusals(NAMES)) == NAMES
    assert sum(clock.pauses) == 600


def test_an_outage_stops_the_job_before_every_file_has_been_tried(clock):
    assert RetryPolicy(server(clock, cost=30), 600, goes_on=False).lasting_refusals(NAMES)
    assert 600 <= clock.now <= 661


def test_a_file_refused_late_in_a_long_job_gets_its_whole_time(clock):
    def ask(name):
        clock.now += 10
        if name == NAMES[-1] and clock.now < 2500:
            raise RefusedError("It is refused.")

    assert not RetryPolicy(ask, 600, goes_on=False).lasting_refusals(NAMES)


def test_the_servers_own_pause_is_honoured(clock):
    RetryPolicy(server(clock, until=50, retry_after=90), 600, goes_on=False).lasting_refusals(["a"])
    assert clock.pauses == [90]
