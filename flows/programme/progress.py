"""The table `programmes`: how each one is getting on, and the findings that call for a decision."""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.data.findings.decisions import LeadersMissing, ProgrammeEarned, ProgrammeFailed, Progress
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import records_in
from fleetlife.fitting.evidence.leaders import Leaders
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.flows.extension.evidence import Weighed, seen_beyond, weigh_levels
from fleetlife.flows.extension.repaired import seen_in_group
from fleetlife.flows.results.result import Output, PerPartType

from .candidates import Course
from .plan import READS, Plan, Request, days_as_dates, plans_for
from .reachable import Reachable
from .refusals import is_supported, reasons_against, refuted_by_records


class Terms(NamedTuple):
    """Of a programme, as the view `programme_serials` has them."""

    group: int
    entry_id: int
    #: It has not been revoked or cut short, and the resource that it set out from holds.
    holds: bool
    is_revoked: bool
    #: An approval of its target holds, and one has been made at all.
    is_approved: bool
    was_approved: bool
    rests_on: float
    run_to: float
    target: float
    leaders: int
    allowed_failures: int


class Programme(NamedTuple):
    terms: Terms
    #: The evidence of the whole part type, from the resource at which the programme set out.
    levels: Sequence[Weighed]
    #: That of its own serials.
    own: Leaders
    #: Those of its serials that have neither got there nor failed, and still can.
    on_the_way: list[str]
    lost: list[str]
    end_date: datetime.date | None
    is_earned: bool

    @classmethod
    def all_in(cls, batch: Batch) -> list[Self]:
        serials = batch["programme_serials"]
        started = serials.drop_duplicates("entry_id")
        weighed = weigh_levels(batch, started[["group"]].assign(age=started["rests_on"])) if len(started) else ()
        of_entry = serials.groupby("entry_id")
        return [
            cls._of(batch, terms, levels, of_entry.get_group(terms.entry_id))
            for terms, levels in zip(records_in(started, Terms), weighed, strict=True)
        ]

    @classmethod
    def _of(cls, batch: Batch, terms: Terms, levels: Sequence[Weighed], serials: pd.DataFrame) -> Self:
        seen = _lives_of(batch, terms.group, serials)
        own = Leaders.past(terms.rests_on, Lifetimes.of(seen), seen["unit"].to_numpy())
        has_ended = own.units.reaching(terms.run_to) | own.units.failing_before(terms.run_to)
        ended = seen["unit"].to_numpy()[own.units.row[has_ended]]

        reachable = Reachable.of(batch, terms.group, terms.rests_on, terms.run_to)
        is_on_the_way = np.isin(reachable.candidates.life, seen["life"]) & reachable.is_sent & terms.holds
        going = seen.loc[seen["life"].isin(reachable.candidates.life[is_on_the_way]), "unit"]
        lost = serials[serials["is_authorised"] & ~serials["unit"].isin([*ended, *going])]
        last_day = reachable.days[is_on_the_way].max(initial=0, keepdims=True)
        return cls(
            terms=terms,
            levels=levels,
            own=own,
            on_the_way=reachable.units.serial[is_on_the_way].tolist(),
            lost=lost["serial"].unique().tolist(),
            end_date=days_as_dates(batch, last_day)[0] if is_on_the_way.any() else None,
            is_earned=is_supported(batch, terms.group, levels, terms.run_to),
        )

    @property
    def reached(self) -> int:
        return round(self.own.reached(self.terms.run_to))

    @property
    def failed(self) -> int:
        return round(self.own.failed_by(self.terms.run_to))

    @property
    def status(self) -> str:
        has_served_its_purpose = self.terms.was_approved and self.is_earned and not self.terms.is_revoked
        if not self.terms.holds:
            return "earned" if has_served_its_purpose else "revoked"
        if self.failed > self.terms.allowed_failures:
            return "failed"
        return "earned" if self.is_earned else "running"

    def rest_of_it(self, batch: Batch) -> Plan | None:
        """The plan from today on, with the leaders that are on their way among its own."""
        terms = self.terms
        course = Course(batch.parts[terms.group], terms.rests_on, terms.run_to, terms.allowed_failures - self.failed)
        promised = terms.leaders - self.reached - self.failed
        return plans_for(batch, [Request(terms.group, self.levels, course, at_least=promised)])[0]


def _lives_of(batch: Batch, group: int, serials: pd.DataFrame) -> pd.DataFrame:
    seen = seen_in_group(batch, group)
    return seen[seen["unit"].isin(serials["unit"])]


class Programmes(PerPartType):
    reads = READS
    writes = ("programmes",)
    finds = ("programme_earned", "programme_failed", "leaders_missing")
    needs = "programme_serials"
    follows_resource = True
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        programmes = Programme.all_in(batch)
        table = pd.DataFrame([each.terms for each in programmes])[
            ["group", "entry_id", "target", "run_to", "leaders", "allowed_failures"]
        ].assign(
            reached=[each.reached for each in programmes],
            failed=[each.failed for each in programmes],
            on_the_way=[len(each.on_the_way) for each in programmes],
            status=[each.status for each in programmes],
            end_date=pd.to_datetime([each.end_date if each.status == "running" else None for each in programmes]),
        )
        findings = [found for each in programmes if not each.terms.is_approved for found in _findings(batch, each)]
        return Output({"programmes": batch.named(table)}, findings)


def _findings(batch: Batch, programme: Programme) -> Iterator[Finding]:
    terms = programme.terms
    part, on_the_way = batch.parts[terms.group], len(programme.on_the_way)
    progress = Progress(
        terms.entry_id, terms.target, terms.run_to, part.unit, programme.reached, programme.failed, on_the_way
    )
    if programme.status == "earned" and not terms.was_approved:
        yield ProgrammeEarned(part.part_type, progress)
    elif programme.status == "failed":
        seen = seen_in_group(batch, terms.group)
        lives = Lifetimes.of(seen)
        leaders = Leaders.past(terms.rests_on, lives, seen["unit"].to_numpy())
        past = seen_beyond(leaders, lives, seen["failed_serial"].to_numpy(), caps_the_law=False)
        yield ProgrammeFailed(part.part_type, progress, terms.allowed_failures, terms.rests_on, part.unit, past)
    elif programme.status == "running":
        lacks_leaders = not on_the_way or programme.reached + programme.failed + on_the_way < terms.leaders
        if lacks_leaders:
            is_ruled_out = bool(reasons_against(batch, terms.group, programme.levels, terms.run_to))
        elif refuted_by_records(batch, terms.group, programme.levels, terms.run_to):
            is_ruled_out = True
        else:
            return
        plan = None if is_ruled_out else programme.rest_of_it(batch)
        sent = [unit for unit in plan.units if unit.is_sent] if plan else []
        substitutes = [unit.serial for unit in plan.units if unit.serial and not unit.is_sent] if plan else []
        yield LeadersMissing(
            part.part_type, progress, programme.lost, plan.leaders - len(sent) if plan else 0, substitutes
        )
