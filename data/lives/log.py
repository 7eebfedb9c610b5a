"""The scripts that turn dated records into lives. Those that only some fleets need are left out for the others."""

from fleetlife.data.reading.vocabulary import SHOP_EVENTS
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.store import has_rows

from .scripts import run_script, run_scripts


def order_the_log(database: Connection) -> None:
    """Up to the table `steps`: each unit's events in order, with where it stands after each."""
    events = {event for (event,) in database.execute("SELECT DISTINCT event FROM raw.events").fetchall()}
    run_scripts(database, "installations", "event_order")
    if not events.isdisjoint(SHOP_EVENTS):
        run_scripts(database, "shop_findings", "shop_verdicts")
    if "repair" in events:
        run_script(database, "first_runs")
    run_scripts(database, "assemblies", "steps")
    if has_rows(database, "namesakes"):
        run_scripts(database, "true_assemblies", "carriers")
        while has_rows(database, "closing_cycles"):  # those installs have been rejected
            run_scripts(database, "steps", "carriers")


def age_the_log(database: Connection) -> None:
    """From `steps` and the usage to the table `logged_lives`."""
    run_scripts(database, "operating_clock", "meters", "silent_logs")
    if has_rows(database, "assemblies"):
        run_script(database, "carried_steps")
    run_script(database, "logged_lives")
