"""Lead programmes: how many units must pass the resource to earn an extension, which ones, and how they get on.

    offer.py        the user's wish → a refusal (refusals.py), or a plan for each number of allowed failures
    plan.py         a course (which ages, how many failures) → its leaders (reachable.py) and chance (prospects.py)
    search.py       the fewest leaders of each level with which every allowed outcome passes
    candidates.py   a number of leaders → the units picked, and the outcomes that may hurt most
    outcomes.py     an outcome → the records as they would then be
    trials.py       those records → the levels that still fall short under the rule for an extension

A run uses the same calculation in progress.py, for the table `programmes`, and in next_step.py, for `no_extension`.
"""
