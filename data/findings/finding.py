"""What every finding is: a code, named facts, and the sentences that tell them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from gettext import NullTranslations
from typing import ClassVar, dataclass_transform

from .sentences import Speaker


@dataclass_transform(frozen_default=True)
@dataclass(frozen=True)
class Finding(ABC):
    """A subclass lists its facts as a dataclass lists its fields."""

    code: ClassVar[str]
    #: None where it concerns a file, an asset or a system.
    part_type: str | None

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)

    @abstractmethod
    def sentences(self, it: Speaker) -> Iterator[str]: ...

    def worded(self, language: NullTranslations | None = None) -> str:
        return " ".join(self.sentences(Speaker(vars(self), language)))

    @property
    def message(self) -> str:
        return self.worded()
