from shared_fleets import USUAL


@USUAL.given(
    {
        "bilge.csv": """part_type,age,failed,count
                        bilge pump,10,1,9
                        bilge pump,,1,2
                        bilge pump,-1,1,1
                        bilge pump,,0,5
                        bilge valve,10,1,1
                        bilge valve,,0,1"""
    }
)
def test_rejected_failures_are_counted_though_most_were_kept(built):
    [of_pumps] = built.findings("rows_rejected", "bilge pump")
    [of_valves] = built.findings("rows_rejected", "bilge valve")
    assert of_pumps.endswith("The fits lack 3 failures for this, which can make them too hopeful.")
    assert "failure" not in of_valves
