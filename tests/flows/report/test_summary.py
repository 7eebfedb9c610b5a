"""The short account of a run."""

import pytest

from fleetlife.flows.report.summary import HEADINGS, Summary, summarise
from scenarios import UNDATED


@UNDATED.scenario
def sound_pump(fleet):
    parts = "part_type,law,shape,scale,check_time,repair_time,designated_resource\npump,weibull,3,1e6,2,24,1996"
    fleet.write("parts.csv", parts)


def test_rounding_takes_no_advice_past_the_resource(sound_pump, monkeypatch):
    """A unit that all but never fails is best left alone until its resource ends."""
    monkeypatch.setattr("fleetlife.flows.report.summary._SHOWN", 1000)  # the part types of all scenarios
    [cells] = (row for row in summarise(sound_pump.workspace).part_types if row[0] == f"{sound_pump.tag}pump")
    row = dict(zip(HEADINGS, cells, strict=True))
    assert (row["check every"], row["if it renews"], row["resource"]) == ("1,996",) * 3


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_summary_fits_80_by_30_with_its_names_and_numbers_whole(demo_fleet, capsys, language):
    summary = summarise(demo_fleet.workspace)._replace(language=language, results=["a", "b"], rows_rejected=3)
    name = "Насос паливний підкачувальний ЕЦН-91Б лівого крила"
    first = (name, *summary.part_types[0][1:])
    summary._replace(part_types=[first, *summary.part_types[1:]]).show()
    printed = capsys.readouterr()
    lines = (printed.out + printed.err).splitlines()
    assert max(map(len, printed.out.splitlines())) <= 80
    assert 26 <= len(lines) < 30

    table = printed.out.split("\n\n")[1].splitlines()
    [rule] = (number for number, line in enumerate(table) if line.startswith("─"))
    assert " ".join(line[: table[rule].index(" ")].strip() for line in table[rule + 1 :]).startswith(name)
    assert all(first[HEADINGS.index(heading)] in table[rule + 1] for heading in ("failures", "mean life", "replace at"))
    shown = 1 + sum(any(line.startswith(row[0]) for line in table) for row in summary.part_types[1:])
    assert str(12 - shown) in table[-1].split()


def test_a_mean_life_far_beyond_the_records_is_not_printed(demo_fleet):
    rows = {row[0]: dict(zip(HEADINGS, row, strict=True)) for row in summarise(demo_fleet.workspace).part_types}
    assert rows["hydraulic_pump"]["mean life"] == "not known"
    assert rows["magnetron"]["mean life"] == "1,020 h"
    assert "18,000" not in demo_fleet.findings("extrapolation", "hydraulic_pump")[0]


def test_no_control_character_reaches_the_artifact():
    hostile = "pump\x1b[31m\x00\u202e"
    text = Summary(hostile, [(hostile,) * 9], [hostile], [hostile], 0, 0).markdown()
    assert not set(text) & set("\x1b\x00\u202e")
    assert text.count("x1b") == 12
