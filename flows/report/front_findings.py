"""The findings as the page shows them: with their serials marked, their deadlines, and what must be decided."""

import pandas as pd

from fleetlife.data.findings.codes import CODES, REMARKS
from fleetlife.data.findings.decisions_needed import OVERDUE, TO_DECIDE
from fleetlife.data.findings.finding import by_urgency
from fleetlife.data.language import say
from fleetlife.data.warehouse import report_rows, store
from fleetlife.data.warehouse.database import Connection

#: A longer resource is of most use if it comes before the next unit reaches the present one.
_BEFORE_NEXT_EXPIRY = ("extension_proposed", "programme_earned")


def shown_findings(database: Connection) -> pd.DataFrame:
    """In the order of `rank`: by the urgency of their codes, and then by their deadlines."""
    findings = store.read(database, "detailed_findings")
    next_expiry = findings["part_type"].map(report_rows.next_expiries(database))
    deadline = (
        findings["deadline"].dt.strftime("%Y-%m-%d").mask(findings["code"].isin(_BEFORE_NEXT_EXPIRY), next_expiry)
    )
    findings = findings.assign(
        message=findings["marked_message"],
        deadline=deadline.astype(object),
        is_remark=findings["code"].isin(REMARKS),
    )
    findings = by_urgency(findings.drop(columns=["marked_message", "place"]), then=["deadline"])
    return findings.assign(rank=range(len(findings)))


def kinds_of(findings: pd.DataFrame) -> list[dict[str, object]]:
    """What the page says of each code that was found."""
    return [
        {
            "code": code,
            "severity": CODES[code].severity,
            "meaning": say(CODES[code].meaning),
            "decision": say(TO_DECIDE[code]) if code in TO_DECIDE else None,
            "is_overdue": code in OVERDUE,
            "is_remark": code in REMARKS,
            "count": len(found),
            "last_new_in": int(found["first_run"].fillna(0).max()),
        }
        for code, found in findings.groupby("code", sort=False)
    ]
