"""How many lots an extension rests on. Units of one lot age alike, so many leaders from one lot speak only for it."""

from collections.abc import Iterator

import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.storage import FewLots
from fleetlife.data.warehouse.batches import Batch

#: Leaders from so many lots are a fair sample of any number. Fewer must come from over half of the lots in service.
_ENOUGH = 10


def lot_counts(batch: Batch, proposed: pd.Series, leaders: pd.DataFrame) -> pd.DataFrame:
    """By group: `leader_lots` and `lots_in_service`, NaN where no lot is named. `proposed` has each one's resource."""
    named = leaders[leaders["lot"].notna()]
    reached = named[named["seen_working_age"] >= named["group"].map(proposed)]
    columns = {
        "leader_lots": reached.groupby("group")["lot"].nunique(),
        "lots_in_service": batch["lots_in_service"].set_index("group")["lots"],
    }
    return pd.DataFrame(columns, dtype=float).reindex(proposed.index)


def few_lots(batch: Batch, counts: pd.DataFrame) -> Iterator[Finding]:
    """For the groups that have a proposal to extend."""
    of_leaders = counts["leader_lots"].fillna(0)
    are_few = (of_leaders < _ENOUGH) & (2 * of_leaders <= counts["lots_in_service"]) & (counts["lots_in_service"] > 1)
    for group in counts.index[are_few]:
        yield FewLots(batch.parts[group].part_type, int(of_leaders[group]), int(counts.at[group, "lots_in_service"]))
