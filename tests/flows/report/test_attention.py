"""The summary's findings fit a screen, and say what they leave out."""

import pandas as pd

from fleetlife.data.findings.codes import CODES, REMARKS
from fleetlife.flows.report.attention import as_item, attention


def findings(*rows):
    table = pd.DataFrame(rows, columns=["part_type", "code", "message"], dtype=object)
    return table.assign(severity=[CODES[code].severity for code in table["code"]])


def test_a_few_findings_are_given_whole_and_the_most_urgent_first():
    table = findings(
        ("pump", "poor_fit", "Poor."), (None, "file_set_aside", "a.csv: bad."), ("x", "file_gone", "Gone.")
    )
    assert attention(table) == ["a.csv: bad.", "pump: Poor."]
    assert attention(findings()) == []


def test_every_kind_of_finding_at_once_takes_eleven_rows_and_counts_the_rest():
    lines = attention(findings(*((f"part {n}", code, "Long. " * 60) for code in CODES for n in range(50))))
    left_out = [kind.severity for code, kind in CODES.items() if code not in REMARKS]
    left_out = left_out[5:]
    assert len(lines) == 6
    assert len([row for line in lines for row in as_item(line)]) <= 11
    assert lines[0] == "The records do not support an approved extension: part 0, part 1, part 10 and 47 more."
    assert lines[-1].startswith(f"{50 * len(left_out):,} more findings")
    assert lines[-1].endswith(f"calling for action: {50 * left_out.count('action')}.")


def test_many_findings_of_one_kind_do_not_crowd_out_another():
    codes = [code for code, kind in CODES.items() if kind.severity == "action"][:4]
    lines = attention(findings(*((f"part {n}", code, f"{code}.") for code in codes for n in range(5))))
    assert len(lines) == 8
    assert lines[3].endswith("2 more in the report.")
    assert all(any(line.startswith(CODES[code].meaning) for line in lines) for code in codes)


def test_a_message_too_long_for_the_screen_is_not_cut_short():
    table = findings(("pump", "extension_proposed", "Extend it. " * 300 + "This holds only if the shape is 3."))
    assert attention(table) == ["An extension is proposed: pump."]
