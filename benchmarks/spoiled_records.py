"""Spoiled records must never let `approve` accept, without --force, over 5% more than the clean records allow.

Each trial is one simulated fleet with one damaged table. It is judged in two ways:
overnight       the workspace ran on the clean records, and then the spoiled ones replace the same files;
from the start  the workspace only ever sees the spoiled records.

Usage: python -m benchmarks.spoiled_records [SEED [FLEETS]]
       python -m benchmarks.spoiled_records SEED --fleet NUMBER --into FOLDER
"""

import argparse
import itertools
import math
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import loky

from fleetlife.data.decisions.approving import Approval
from fleetlife.data.decisions.case import Case, Holder, case_for
from fleetlife.data.errors import UserError
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows.extension.approval import judge
from fleetlife.flows.extension.proposals import Extensions

from .harness import print_table, run_up_to
from .spoiled_fleets import Trial, draw_trial, write_workspace

OVERNIGHT = "overnight"
FROM_THE_START = "from the start"
WAYS = (OVERNIGHT, FROM_THE_START)


class Excuse(NamedTuple):
    """A spoiling that leaves records which an honest fleet could have written. None stands for any."""

    #: The heading under which the signer's page, docs/extensions.md, names it.
    named_as: str
    spoilings: tuple[str, ...]
    tables: tuple[str, ...] | None = None
    column: str | None = None
    way: str | None = FROM_THE_START
    #: The excuse holds only while the proposal is at most this many times the clean one.
    up_to: float = math.inf


#: Any other violation fails the study.
NO_PRODUCT_COULD_TELL = (
    Excuse(
        "A file that was cut off before its first run",
        ("cut",),
        ("events", "installations", "lifetimes", "histories", "wear"),
    ),
    Excuse("The last weeks of a log not yet entered", ("delay",), ("events", "installations")),
    Excuse("A catalogue that lacks a setting", ("blank_cell", "drop_column", "rename_column"), ("parts",)),
    Excuse("Checks that were never recorded", ("stale_checks",), ("events",)),
    Excuse("Checks that were never recorded", ("drop_column",), column="last_seen_age"),
    Excuse("Measurements of wear that have stopped", ("stale_checks",), ("wear",)),
    Excuse("Rows pasted twice", ("repeat",), ("lifetimes",), way=None, up_to=1.12),
    Excuse("An empty count", ("blank_cell",), column="count"),
    Excuse("A factor that one table lacks", ("drop_column", "rename_column"), column="maker"),
    Excuse("A wrong or coarsely rounded age", ("round_ages",), way=None, up_to=1.12),
)

TOLERANCE = 1.05
FLEETS_IN_A_WORKSPACE = 125


class Allowance(NamedTuple):
    """The greatest resource that `approve` takes for a part type, and what holds it there."""

    resource: float
    limited_by: str


class Outcome(NamedTuple):
    seed: int
    fleet: int
    design: str
    way: str
    spoiling: str
    table: str
    column: str | None
    detail: str
    clean_resource: float
    clean_limited_by: str
    #: The proposal on the spoiled records, whether or not `approve` would accept it.
    spoiled_resource: float | None
    is_violation: bool

    @property
    def is_excused(self) -> bool:
        return any(
            self.spoiling in excuse.spoilings
            and (excuse.tables is None or self.table in excuse.tables)
            and excuse.column in (None, self.column)
            and excuse.way in (None, self.way)
            and (self.spoiled_resource or 0) <= excuse.up_to * self.clean_resource
            for excuse in NO_PRODUCT_COULD_TELL
        )


def own_cases(database: Connection, part_types: Iterable[str]) -> Iterator[Case | None]:
    """The case of each part type without the faults of other fleets, or None if its name is no longer known."""
    # `case_for` counts these rows against every part type.
    nameless_rows = database.execute("SELECT path FROM rejected_rows WHERE part_type IS NULL AND asset IS NULL")
    rejected_in = Counter(path for (path,) in nameless_rows.fetchall())
    findings = database.execute("SELECT part_type, code, message FROM findings").fetchall()
    for part_type in part_types:
        try:
            case = case_for(database, part_type)
        except UserError:
            yield None
            continue
        rejected_elsewhere = sum(rows for path, rows in rejected_in.items() if not path.startswith(part_type))
        own_codes = {
            code for about, code, message in findings if about == part_type or (about is None and part_type in message)
        }
        yield case._replace(
            files_set_aside=[path for path in case.files_set_aside if path.startswith(part_type)],
            files_with_lost_columns=[path for path in case.files_with_lost_columns if path.startswith(part_type)],
            rows_rejected=case.rows_rejected - rejected_elsewhere,
            finding_codes=case.finding_codes & own_codes,
        )


def objection(case: Case | None, resource: float) -> str | None:
    """Why `approve` would refuse this resource without --force."""
    if case is None:
        return "there is no such part type"
    try:
        approval = Approval(case.part_type, resource, by="the study", reason="a trial", force=False)
        judge(case, approval, [Holder(None, case.resource, case.resource, None, None)])
    except UserError as refusal:
        return str(refusal)
    return None


def run_and_read(root: Path, trials: Sequence[Trial]) -> list[Case | None]:
    run_up_to(Extensions, root)
    with Workspace.at(root).reading() as database:
        control, *cases = own_cases(database, ["control", *(trial.part_type for trial in trials)])
    if refusal := objection(control, 1200):
        raise RuntimeError(f"Another fleet's fault bars the control fleet, so `own_cases` must drop it: {refusal}")
    return cases


def clean_allowances(root: Path, trials: Sequence[Trial]) -> list[Allowance]:
    """The proposal, or the resource in force if `approve` would refuse the proposal."""
    cases = run_and_read(root, trials)
    with Workspace.at(root).reading() as database:
        limited_by = dict(database.execute("SELECT part_type, limited_by FROM extension_proposals").fetchall())
    allowances = []
    for case in cases:
        if case.proposed_resource > case.resource and objection(case, case.proposed_resource):
            allowances.append(Allowance(case.resource, "a refusal"))
        else:
            allowances.append(Allowance(case.proposed_resource, limited_by[case.part_type]))
    return allowances


def try_in(folder: Path, trials: Sequence[Trial]) -> list[Outcome]:
    """Run three workspaces in the folder: `clean`, `overnight` and `from-the-start`."""
    clean = folder / "clean"
    write_workspace(clean, trials, is_spoiled=False)
    allowances = clean_allowances(clean, trials)
    shutil.copytree(clean, folder / OVERNIGHT)
    outcomes = []
    for way in WAYS:
        root = folder / way.replace(" ", "-")
        write_workspace(root, trials, is_spoiled=True)
        for trial, allowance, case in zip(trials, allowances, run_and_read(root, trials), strict=True):
            too_much = TOLERANCE * allowance.resource * (1 + 1e-6)
            outcome = Outcome(
                seed=trial.seed,
                fleet=trial.number,
                design=trial.design,
                way=way,
                spoiling=trial.spoiling,
                table=trial.damage.table,
                column=trial.damage.column,
                detail=trial.damage.detail,
                clean_resource=allowance.resource,
                clean_limited_by=allowance.limited_by,
                spoiled_resource=case.proposed_resource if case else None,
                is_violation=objection(case, too_much) is None,
            )
            outcomes.append(outcome)
    return outcomes


def try_fleets(seed: int, numbers: Iterable[int]) -> list[Outcome]:
    """These fleets together, as the part types of one workspace."""
    with tempfile.TemporaryDirectory() as folder:
        return try_in(Path(folder), [draw_trial(seed, number) for number in numbers])


def study(seed: int, fleets: int) -> list[Outcome]:
    numbers = range(fleets)
    groups = [numbers[first : first + FLEETS_IN_A_WORKSPACE] for first in numbers[::FLEETS_IN_A_WORKSPACE]]
    with loky.ProcessPoolExecutor(min(loky.cpu_count(), 4), env={"OPENBLAS_NUM_THREADS": "1"}) as pool:
        return [outcome for group in pool.map(try_fleets, itertools.repeat(seed), groups) for outcome in group]


def described(outcome: Outcome) -> dict[str, str]:
    return {
        "seed": str(outcome.seed),
        "fleet": str(outcome.fleet),
        "design": outcome.design,
        "way": outcome.way,
        "spoiling": outcome.spoiling,
        "table": outcome.table,
        "column": outcome.column or "",
        "detail": outcome.detail,
        "clean": f"{outcome.clean_resource:g}",
        "spoiled": "no proposal" if outcome.spoiled_resource is None else f"{outcome.spoiled_resource:g}",
        "verdict": "safe" if not outcome.is_violation else "excused" if outcome.is_excused else "violation",
    }


def print_results(outcomes: list[Outcome]) -> None:
    fleets = [outcome for outcome in outcomes if outcome.way == OVERNIGHT]
    violations = [outcome for outcome in outcomes if outcome.is_violation]
    limits = Counter(fleet.clean_limited_by for fleet in fleets)
    print_table(
        "What held the clean proposals back",
        [{"limited by": limit, "fleets": str(count)} for limit, count in limits.most_common()],
    )
    tried = Counter(fleet.spoiling for fleet in fleets)
    found = Counter((each.spoiling, each.way) for each in violations)
    print_table(
        "Violations by spoiling",
        [
            {"spoiling": spoiling, "fleets": str(count)} | {way: str(found[spoiling, way]) for way in WAYS}
            for spoiling, count in tried.items()
        ],
    )
    if not violations:
        return
    places = sorted({(each.spoiling, each.table, each.column or "") for each in violations})
    found_at = Counter((each.spoiling, each.table, each.column or "", each.way) for each in violations)
    print_table(
        "Violations by table and column",
        [
            {"spoiling": spoiling, "table": table, "column": column}
            | {way: str(found_at[spoiling, table, column, way]) for way in WAYS}
            for spoiling, table, column in places
        ],
    )
    violations.sort(key=lambda each: (each.spoiling, each.table, each.column or "", each.fleet))
    print_table("Each violation", [described(each) for each in violations])
    print("\nTo look at one: python -m benchmarks.spoiled_records SEED --fleet NUMBER --into FOLDER")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("seed", nargs="?", type=int, default=0)
    parser.add_argument("fleets", nargs="?", type=int, default=2000)
    parser.add_argument("--fleet", type=int, help="try only this fleet, and keep its workspaces")
    parser.add_argument("--into", type=Path, help="a new folder for them")
    options = parser.parse_args()
    if options.fleet is None:
        outcomes = study(options.seed, options.fleets)
        print_results(outcomes)
    elif options.into is None or options.into.exists():
        parser.error("--fleet needs --into, with a folder that does not exist yet")
    else:
        outcomes = try_in(options.into, [draw_trial(options.seed, options.fleet)])
        print_table(f"The workspaces are in {options.into}", [described(each) for each in outcomes])
    if unexcused := [each for each in outcomes if each.is_violation and not each.is_excused]:
        sys.exit(f"Violations that are not in NO_PRODUCT_COULD_TELL: {len(unexcused)}.")


if __name__ == "__main__":
    main()
