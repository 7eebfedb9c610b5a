"""Ledgers worked by hand. The catalogue says 1000."""

import datetime

import pytest

from fleetlife.data.decisions.standing import Grant, lapse_of, shortenings_ahead, standing_on

MAY, JUNE, JULY = (datetime.date(2030, month, 1) for month in (5, 6, 7))


def grant(resource, rests_on, *, serial=None, kind=None, until=None, revoked=False, outlived=False):
    kind = kind or ("unit_approval" if serial else "approval")
    return Grant(0, kind, serial, resource, rests_on, until, "revoked" if revoked else None, outlived)


def ledger(*grants):
    return [each._replace(entry_id=number) for number, each in enumerate(grants, 1)]


LEDGERS = {
    "a chain": (1500, grant(1250, 1000), grant(1500, 1250)),
    "its last link revoked": (1250, grant(1250, 1000), grant(1500, 1250, revoked=True)),
    "its first link revoked": (1000, grant(1250, 1000, revoked=True), grant(1500, 1250)),
    "lapsed on this very day": (1000, grant(1250, 1000, until=JUNE)),
    "not lapsed yet": (1250, grant(1250, 1000, until=JULY)),
    "renewed": (1250, grant(1250, 1000, until=MAY), grant(1250, 1000)),
    "a shortening does not keep a revoked extension": (1000, grant(1250, 1000, revoked=True), grant(1100, None)),
    "a serial's own": (1200, grant(1200, 1000, serial="A")),
    "a serial keeps the longer": (1200, grant(1200, 1000, serial="A"), grant(1100, 1000)),
    "and takes the longer": (1250, grant(1200, 1000, serial="A"), grant(1250, 1000)),
    "all are shortened": (900, grant(1200, 1000, serial="A"), grant(900, None)),
    "a serial in another life": (1000, grant(1200, 1000, serial="A", outlived=True)),
    "a serial's shortening stays": (800, grant(800, None, serial="A", outlived=True), grant(1250, 1000)),
    "and no programme lifts it": (800, grant(800, None, serial="A"), grant(1250, 1000, serial="A", kind="programme")),
    "but an approval does": (1100, grant(800, None, serial="A"), grant(1100, 1000, serial="A")),
    "for good": (1000, grant(500, None, serial="A"), grant(1100, 1000, serial="A", outlived=True)),
    "a leader on a lapsed resource": (
        1000,
        grant(1250, 1000, until=MAY),
        grant(1500, 1250, serial="A", kind="programme"),
    ),
}


@pytest.mark.parametrize("name", LEDGERS)
def test_the_resource_in_june(name):
    resource, *grants = LEDGERS[name]
    assert standing_on(JUNE, 1000, ledger(*grants)).resource == resource


def test_a_first_resource_can_be_revoked_to_none():
    assert standing_on(JUNE, None, ledger(grant(500, 0))).resource == 500
    assert standing_on(JUNE, None, ledger(grant(500, 0, revoked=True))).resource is None


def test_an_extension_ends_with_the_one_that_it_rests_on():
    grants = ledger(grant(1250, 1000, until=JUNE), grant(1500, 1250, until=JULY))
    assert (lapse_of(1, 1000, grants), lapse_of(2, 1000, grants)) == (JUNE, JUNE)
    assert shortenings_ahead(MAY, 1000, grants) == [(JUNE, 1000)]


def test_lapses_step_down_in_turn_and_none_steps_up():
    grants = ledger(grant(1250, 1000, until=JULY), grant(1500, 1250, until=JUNE))
    assert shortenings_ahead(MAY, 1000, grants) == [(JUNE, 1250), (JULY, 1000)]
    assert shortenings_ahead(MAY, 1000, ledger(grant(800, None, until=JUNE))) == []


def test_a_shortening_cuts_an_approval_and_ends_a_programme():
    grants = ledger(grant(1250, 1000), grant(1500, 1250, serial="A", kind="programme"), grant(1100, None))
    assert standing_on(JUNE, 1000, grants).effects == {1: ("holds", 1100), 2: ("superseded", 1100), 3: ("holds", 1100)}
