"""The contents of a dossier's `evidence.json`. A dossier may come from anyone, so reading one checks every field.

Later releases must read what this one writes. So a field may be added, with a default, and none may change.
"""

import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, NaiveDatetime

Digest = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
Number = Annotated[int, Field(ge=0, lt=2**31)]
Resource = Annotated[float, Field(gt=0, lt=1e15)]
Moment = Annotated[NaiveDatetime, Field(ge=datetime.datetime(1971, 1, 1), le=datetime.datetime(2999, 1, 1))]


def _a_moment(text: str) -> str:
    if datetime.datetime.fromisoformat(text).tzinfo or text > "2999":
        raise ValueError("it is no moment that a run could be given")
    return text


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Decision(_Record):
    """As in `ledger`."""

    entry_id: Number
    part_type: str
    #: Empty for the whole part type.
    serials: list[str]
    old_resource: float | None
    resource: Resource
    is_extension: bool
    unit: str
    until: datetime.date | None
    made_by: str
    reason: str
    made_at: NaiveDatetime
    forced: bool
    overruled: str | None


class Run(_Record):
    """As in `runs`, with what the run remembered of earlier ones."""

    run_id: Number
    started_at: Moment
    as_of: NaiveDatetime | None
    as_of_given: Annotated[str, AfterValidator(_a_moment)] | None
    version: str
    settings: str
    failures_withdrawn: bool
    complete_until: NaiveDatetime | None


class Proposal(_Record):
    """As in `extension_proposals`."""

    designated_resource: Resource
    proposed_resource: float
    gamma_residual_lower: float
    method: str
    limited_by: str
    leader_age: float
    leaders_reached: int | None
    leaders_failed: int | None
    survival_shown: float | None
    weakest_level: str | None


class Leader(_Record):
    """As in `leaders`."""

    serial: str | None
    asset: str | None
    lot: str | None
    count: int
    entry_age: float
    seen_working_age: float
    failed: bool
    failed_by: float | None
    path: str
    sheet: str | None
    line: int
    no_fault_removals: int | None = None


class KeptFinding(_Record):
    code: str
    severity: str
    message: str


class RecordFile(_Record):
    """One version of a file. `path` is only its name in the settings and the tables, and never a place on a disk."""

    path: str
    sha256: Digest
    loaded_in: Number
    #: The order of an earlier export of a window. None for the latest version.
    place: Number | None


class Evidence(_Record):
    format: Literal[1] = 1
    approval: Decision
    run: Run
    #: These two are None if an earlier release did not keep them.
    gamma_percent: float | None
    confidence: float | None
    #: None if the part type had no resource until then.
    proposal: Proposal | None
    #: These two are None if an earlier release did not keep them.
    leaders: list[Leader] | None
    findings: list[KeptFinding] | None
    #: A failed leader's later failures past the resource.
    further_failures: list[Leader]
    files: list[RecordFile]
    #: The paths of files that may have given rows to the run, in a version that is no longer held.
    missing_files: list[str]


class Ending(_Record):
    """Why an approval no longer held when its dossier was written."""

    status: Literal["revoked", "lapsed", "overruled", "other_unit", "unfounded", "superseded"]
    #: When it was revoked or lapsed, or else when the dossier was written.
    day: datetime.date
    made_by: str | None = None
    reason: str | None = None
