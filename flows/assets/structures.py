"""Which installed units make each structure: all of an asset's in series, or those that fill a system's places."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from fleetlife.data.settings.systems import SystemSettings
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.structures import Group


class Structures(Protocol):
    @property
    def units(self) -> pd.DataFrame:
        """Rows of work.unit_risks in order of `structure`, which numbers the structures from 0."""

    def hazard(self, of_unit: Floats) -> Floats:
        """Of each structure, from that of each unit along the first axis."""

    def weakest(self, of_unit: Floats, weights: Floats) -> list[str]: ...


class Series(NamedTuple):
    units: pd.DataFrame

    def hazard(self, of_unit: Floats) -> Floats:
        count = self.units["count"].to_numpy().reshape(-1, *[1] * (of_unit.ndim - 1))
        return np.add.reduceat(of_unit * count, np.flatnonzero(np.diff(self.units["structure"], prepend=-1)))

    def weakest(self, of_unit: Floats, weights: Floats) -> list[str]:
        risks = pd.Series((of_unit * weights[self.units["structure"]]).sum(axis=1))
        return list(self.units["part_type"].to_numpy()[risks.groupby(self.units["structure"].to_numpy()).idxmax()])


class Layout(NamedTuple):
    """A system, with every system within it spelled out."""

    root: Group
    #: The part type of each place.
    places: list[str]

    @classmethod
    def of(cls, name: str, systems: Mapping[str, SystemSettings], spellings: Mapping[str, str]) -> "Layout":
        places: list[str] = []

        def member(system: str, part_type: str = "") -> Group | int:
            if part_type:
                places.append(spellings.get(part_type, part_type))
                return len(places) - 1
            return _unwrapped(in_series(system))

        def in_series(system: str) -> Group:
            groups = [
                Group([member(each.system, each.part_type) for _ in range(each.quantity)], each.needed or each.quantity)
                for each in systems[system].elements
            ]
            return Group(groups, len(groups))

        return cls(in_series(name), places)

    @property
    def is_sound(self) -> bool:
        return all(0 < group.needed <= len(group.members) for group in _groups(self.root))


def _unwrapped(member: Group | int) -> Group | int:
    """A group that needs its only member is that member."""
    while isinstance(member, Group) and len(member.members) == member.needed == 1:
        member = member.members[0]
    return member


def _groups(group: Group) -> Iterator[Group]:
    yield group
    for member in group.members:
        yield from _groups(member) if isinstance(member, Group) else ()


class Systems(NamedTuple):
    """One system on each of some assets. Its `units` also have a `place`."""

    units: pd.DataFrame
    layout: Layout
    #: The places of part types that no asset's records name. They are taken never to fail.
    untracked: Ints

    @classmethod
    def of(cls, layout: Layout, units: pd.DataFrame, tracked: set[str]) -> "Systems":
        """Of more units than places, the weakest are taken. They fill the places in order of position and serial."""
        needed = Counter(layout.places)
        units = units[units["part_type"].isin(needed)]
        copies = np.minimum(units["count"], units["part_type"].map(needed)).to_numpy(np.int64)
        units = units.iloc[np.arange(len(units)).repeat(copies)].assign(count=1)
        units = units.sort_values("gamma_residual", kind="stable")
        units = units[
            units.groupby(["asset", "part_type"]).cumcount().to_numpy() < units["part_type"].map(needed).to_numpy()
        ]
        units = units.sort_values(["asset", "position", "serial"], kind="stable", ignore_index=True)
        places = pd.DataFrame({"part_type": layout.places}).reset_index(names="place")
        places["turn"], units["turn"] = (
            places.groupby("part_type").cumcount(),
            units.groupby(["asset", "part_type"]).cumcount(),
        )
        units = units.merge(places, how="left").assign(structure=pd.factorize(units["asset"])[0])
        return cls(units, layout, np.flatnonzero(~places["part_type"].isin(tracked)))

    def hazard(self, of_unit: Floats) -> Floats:
        return self.layout.root.hazard(self._by_place(of_unit))

    def weakest(self, of_unit: Floats, weights: Floats) -> list[str]:
        return [self.layout.places[place] for place in self.layout.root.weakest(self._by_place(of_unit), weights)]

    def _by_place(self, of_unit: Floats) -> Floats:
        hazards = np.full((len(self.layout.places), self.units["structure"].max() + 1, *of_unit.shape[1:]), np.inf)
        hazards[self.untracked] = 0
        hazards[self.units["place"], self.units["structure"]] = of_unit
        return hazards
