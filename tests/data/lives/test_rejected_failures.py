def test_rejected_failures_are_counted_though_most_were_kept(fleet):
    fleet.write(
        "lives.csv",
        """part_type,age,failed,count
           pump,10,1,9
           pump,,1,2
           pump,-1,1,1
           pump,,0,5
           valve,10,1,1
           valve,,0,1""",
    ).build()
    [of_pumps], [of_valves] = (fleet.findings("rows_rejected", name) for name in ("pump", "valve"))
    assert of_pumps.endswith("The fits lack 3 failures for this, which can make them too hopeful.")
    assert "failure" not in of_valves
