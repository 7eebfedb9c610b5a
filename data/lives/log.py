"""The scripts that turn dated records into lives. Those that only some fleets need are left out for the others."""

from fleetlife.data.reading.vocabulary import SHOP_FINDINGS
from fleetlife.data.warehouse.database import Connection, integer

from .scripts import run_script, run_scripts

_HAS_RIDERS = "SELECT count(*) FROM riders"


def order_the_log(database: Connection) -> None:
    """Up to the table `steps`: each unit's events in order, with where it stands after each."""
    events = {event for (event,) in database.execute("SELECT DISTINCT event FROM raw.events").fetchall()}
    run_scripts(database, "installations", "event_order")
    if not events.isdisjoint({"unscheduled_removal", *SHOP_FINDINGS}):
        run_script(database, "shop_findings")
    if "repair" in events:
        run_script(database, "first_runs")
    run_scripts(database, "riders", "steps")
    while integer(database, _HAS_RIDERS):
        run_script(database, "carriers")
        if not integer(database, "SELECT count(*) FROM closing_cycles"):
            break
        run_script(database, "steps")


def age_the_log(database: Connection) -> None:
    """From `steps` and the usage to the table `logged_lives`."""
    run_scripts(database, "operating_clock", "meters", "silent_logs")
    if integer(database, _HAS_RIDERS):
        run_script(database, "carried_steps")
    run_script(database, "logged_lives")
