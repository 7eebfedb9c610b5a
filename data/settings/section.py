"""What all sections of the settings share."""

import difflib
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0, lt=1e15)]
Amount = Annotated[float, Field(ge=0, lt=1e15)]
Count = Annotated[int, Field(ge=1, lt=10**9)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def did_you_mean(word: str, known: set[str]) -> str:
    return "".join(f" (did you mean {close}?)" for close in difflib.get_close_matches(word, sorted(known), 1))
