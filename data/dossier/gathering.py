"""From the tables that keep what stood behind an approval to its `Evidence`."""

import datetime
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from fleetlife.data.decisions.ledger import leading_row, revocation_of, rows_of_entry
from fleetlife.data.errors import UserError
from fleetlife.data.findings.codes import CODES
from fleetlife.data.warehouse.database import Connection

from .contents import Decision, Ending, Evidence, KeptFinding, Leader, Proposal, RecordFile, Run

Record = TypeVar("Record", bound=BaseModel)
_IN_ORDER = "ORDER BY failed DESC, failed_by, seen_working_age DESC, serial, path, sheet, line"


def evidence_of(database: Connection, entry_id: int, originals: Path) -> Evidence:
    rows = rows_of_entry(database, entry_id)
    entry = leading_row(rows)
    if entry.kind not in ("approval", "unit_approval"):
        raise UserError(f"entry {entry_id} is of the kind {entry.kind}, and only an approval has a dossier.")
    approval = Decision.model_validate(
        entry._asdict()
        | {
            "serials": [row.serial for row in rows if row.serial],
            "is_extension": entry.rests_on is not None,
            "overruled": entry.note,
        }
    )
    [(gamma_percent, confidence, has_findings, has_leaders)] = database.execute(
        "SELECT gamma_percent, confidence, has_findings, has_leaders FROM raw.kept_facts WHERE entry_id = ?", [entry_id]
    ).fetchall()
    [run] = records(database, Run, "runs, raw.kept_facts WHERE run_id = ? AND entry_id = ?", entry.run_id, entry_id)
    proposals = records(
        database,
        Proposal,
        "history.extension_proposals WHERE run_id = ? AND fold(part_type) = fold(?)",
        *(entry.run_id, entry.part_type),
    )
    kept = f"raw.kept_leaders WHERE entry_id = ? AND is_first = ? {_IN_ORDER}"
    leaders = records(database, Leader, kept, entry_id, True)
    further_failures = records(database, Leader, kept, entry_id, False)
    files, missing = _files(database, entry_id, originals)
    return Evidence(
        approval=approval,
        run=run,
        gamma_percent=gamma_percent,
        confidence=confidence,
        proposal=next(iter(proposals), None),
        leaders=leaders if has_leaders else None,
        findings=_findings(database, entry_id) if has_findings else None,
        further_failures=further_failures,
        files=files,
        missing_files=missing,
    )


def ending_of(database: Connection, entry_id: int) -> Ending | None:
    if (revocation := revocation_of(database, entry_id)) and revocation.made_at:
        day = revocation.made_at.date()
        return Ending(status="revoked", day=day, made_by=revocation.made_by, reason=revocation.reason)
    # A run as of a later day may have let the approval lapse, although that day has not come.
    query = """SELECT status, CASE status WHEN 'lapsed' THEN ends_on ELSE $today END AS day
               FROM work.entries WHERE entry_id = $entry AND status <> 'holds' AND day <= $today"""
    ended = database.execute(query, {"today": datetime.date.today(), "entry": entry_id}).fetchall()
    return next((Ending(status=status, day=day) for status, day in ended), None)


def records(database: Connection, kind: type[Record], source: str, *parameters: object) -> list[Record]:
    """The rows of `source`, which is all that follows FROM, as records whose fields name the columns."""
    names = list(kind.model_fields)
    rows = database.execute(f"SELECT {', '.join(names)} FROM {source}", parameters).fetchall()
    return [kind.model_validate(dict(zip(names, row, strict=True))) for row in rows]


def _findings(database: Connection, entry_id: int) -> list[KeptFinding]:
    """The most urgent first. A code that only an earlier release had comes last."""
    urgency = {code: rank for rank, code in enumerate(CODES)}
    found = records(database, KeptFinding, "raw.kept_findings WHERE entry_id = ? ORDER BY message", entry_id)
    return sorted(found, key=lambda finding: urgency.get(finding.code, len(urgency)))


def _files(database: Connection, entry_id: int, originals: Path) -> tuple[list[RecordFile], list[str]]:
    """The versions that are still held, and the paths of the others."""
    query = "SELECT path, sha256, loaded_in, place FROM raw.kept_files WHERE entry_id = ? ORDER BY path, place"
    held, missing = [], []
    for path, digest, loaded_in, place in database.execute(query, [entry_id]).fetchall():
        if digest and (originals / digest).is_file():
            held.append(RecordFile(path=path, sha256=digest, loaded_in=loaded_in or 0, place=place))
        else:
            missing.append(path)
    return held, list(dict.fromkeys(missing))
