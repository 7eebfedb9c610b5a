"""What the tests of programmes, approvals and dossiers share."""

import json

from support import cli

SIGNED = ("--by", "chief engineer", "--reason", "a test")


def table_of(ages, part_type="pump", failed=()):
    """Lifetimes, from each serial's age."""
    rows = (f"{part_type},{serial},{age},{int(serial in failed)}" for serial, age in ages.items())
    return "\n".join(["part_type,serial,age,failed", *rows])


def programme(fleet, part_type, target, *options):
    return cli("programme", fleet.root, part_type, "--target", target, *options)


def plan(fleet, part_type, target, *options):
    result = programme(fleet, part_type, target, "--format", "json", *options)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def start(fleet, part_type, target, *options):
    return plan(fleet, part_type, target, "--start", *SIGNED, *options)


def revoke(fleet, entry):
    return cli("revoke", fleet.root, entry, *SIGNED)
