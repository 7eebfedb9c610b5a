"""What a result is: a declaration of what it reads and writes, and one function from the first to the second."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import ClassVar, NamedTuple

from fleetlife.data.findings.finding import Finding
from fleetlife.data.settings.file import Settings
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import Tables
from fleetlife.flows.orchestration.workers import Map


class Output(NamedTuple):
    tables: Tables
    findings: Iterable[Finding] = ()


class Result:
    #: Tables, and views from data/warehouse/views/. The part types and their settings always come too.
    reads: ClassVar[tuple[str, ...]] = ()
    writes: ClassVar[tuple[str, ...]] = ()
    #: The codes of its findings.
    finds: ClassVar[tuple[str, ...]] = ()
    #: One of the tables that it reads. With no rows there, it is passed over.
    needs: ClassVar[str | None] = None
    #: It depends on the designated resource, and an approval must bring it up to date.
    follows_resource: ClassVar[bool] = False


class PerPartType(Result, ABC):
    """Computed a batch at a time, with no disk, so that any machine can do it."""

    #: It takes long enough to be worth sending to a cluster.
    is_heavy: ClassVar[bool] = False
    #: It reads lives or units. If not, a batch may hold more part types, which saves time.
    grows_with_lives: ClassVar[bool] = True

    @abstractmethod
    def compute(self, batch: Batch) -> Output: ...


class Fleet(NamedTuple):
    parts: dict[str, PartType]
    tables: Tables
    settings: Settings
    #: Those of these names that are part types, each with the spelling in use.
    spellings: Callable[[list[str]], dict[str, str]]
    spread: Map


class FleetWide(Result, ABC):
    """Computed once a run, from whole tables."""

    @abstractmethod
    def compute(self, fleet: Fleet) -> Output: ...
