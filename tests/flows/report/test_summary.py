"""The short account of a run."""

from fleetlife.flows.report.summary import HEADINGS, summarise


def test_rounding_takes_no_advice_past_the_resource(fleet, no_report):
    """A unit that all but never fails is best left alone until its resource ends."""
    parts = "part_type,law,shape,scale,check_time,repair_time,designated_resource\npump,weibull,3,1e6,2,24,1996"
    fleet.write("parts.csv", parts).run()
    [row] = (dict(zip(HEADINGS, row, strict=True)) for row in summarise(fleet.workspace).part_types)
    assert (row["check every"], row["if it renews"], row["resource"]) == ("1,996",) * 3
