"""The settings of the forecast."""

from typing import Annotated, Literal

from pydantic import Field

from .section import Section


class ForecastSettings(Section):
    period: Literal["month", "quarter", "year"] = "month"
    periods: Annotated[int, Field(ge=1, le=120)] = 12

    @property
    def months(self) -> int:
        return {"month": 1, "quarter": 3, "year": 12}[self.period]

    @property
    def past_periods(self) -> int:
        """So many are enough to show the drift."""
        return {"month": 24, "quarter": 16, "year": 10}[self.period]
