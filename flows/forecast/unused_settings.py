"""The settings of the forecast that a person has given, and that change nothing."""

from collections.abc import Iterator

from fleetlife.data.findings import forecast as found
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch


def unused_settings(batch: Batch) -> Iterator[Finding]:
    units, counters = batch["units_in_service"], batch["work.unit_counters"]
    planned = counters.loc[counters["is_planned"] & (counters["clock"] == "own"), "life"]
    overruled = units[units["per_day"].notna() | units["life"].isin(planned)].groupby("group")["count"].sum()
    for group, part in enumerate(batch.parts):
        if not part.in_service:
            continue
        if part.usage_per_day is not None and part.clock == "calendar":
            yield found.UsageOnCalendar(part.part_type)
        elif part.usage_per_day is not None and group in overruled.index:
            yield found.UsageOverruled(part.part_type, int(overruled[group]))
        of_orders = [name for name in ("turnaround_days", "lead_time_days", "price") if getattr(part, name)]
        if part.replaced is False and of_orders:
            yield found.NothingToOrder(part.part_type, of_orders)
        elif part.stock is None and of_orders:
            yield found.OrderNeedsStock(part.part_type)
        if part.scrap_share and not part.turnaround_days:
            yield found.ScrapNeedsTurnaround(part.part_type)
