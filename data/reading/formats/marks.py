"""What a sheet shows a person beyond its bare values. Rows and columns count from 0."""

from dataclasses import dataclass, field

from fleetlife.data.reading.cell import DAY_ZERO, Cell, DayNumber, Percent
from fleetlife.data.reading.sheet import refuse_cells

from .date_system import EXCEL_1900, DateSystem, elapsed_of
from .number_format import Shows, section_for

Place = tuple[int, int]


@dataclass
class Marks:
    date_system: DateSystem = EXCEL_1900
    #: Errors, formulas without a value, numbers shown with leading zeros, and rich text without its footnote marks.
    texts: dict[Place, str] = field(default_factory=dict)
    #: Times and durations. calamine gives those of over a day as dates, and drops the sign of negative ones.
    times: dict[Place, Cell] = field(default_factory=dict)
    percentages: list[Place] = field(default_factory=list)
    #: The first cell of each merged range, and the range's last row.
    merged: list[tuple[Place, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        """Note a filled cell. A few bytes can put one so far out that the empty ones would fill the memory."""
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            refuse_cells(self.height * self.width)

    def note_number(self, place: Place, number: float, format_code: str) -> None:
        section = section_for(format_code, number)
        if section.shows is Shows.PERCENT:
            self.percentages.append(place)
        elif section.shows in (Shows.CLOCK, Shows.ELAPSED):
            self.note_time(place, number, section.shows)
        elif section.digits > 1:
            self.note_digits(place, number, section.digits)

    def note_time(self, place: Place, days: float, shows: Shows) -> None:
        try:
            elapsed = elapsed_of(days)
            self.times[place] = self.date_system.under_clock_format(elapsed) if shows is Shows.CLOCK else elapsed
        except (OverflowError, ValueError):
            self.texts[place] = "#NUM!"

    def note_digits(self, place: Place, number: float, digits: int) -> None:
        """A number that is shown with leading zeros becomes text, which keeps them."""
        if number >= 0 and float(number).is_integer():
            self.texts[place] = str(int(number)).zfill(digits)

    def apply(self, rows: list[list[Cell]]) -> list[list[Cell]]:
        """A merged value holds for every row that it spans."""

        def get(row: int, column: int) -> Cell:
            return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""

        def put(row: int, column: int, value: Cell) -> None:
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = value

        if self.date_system.day_zero != DAY_ZERO:
            for cells in rows:
                cells[:] = map(self._with_day_zero, cells)
        for place, time in self.times.items():
            put(*place, time)
        for place, text in self.texts.items():
            put(*place, text)
        for place in self.percentages:
            if isinstance(value := get(*place), int | float):
                put(*place, Percent(value))
        is_filled = [any(cell != "" for cell in row) for row in rows] if self.merged else []
        for (first, column), last in self.merged:
            for row in range(first + 1, min(last + 1, len(rows))):
                # A row with nothing of its own is only the lower half of a tall one.
                if is_filled[row]:
                    put(row, column, get(first, column))
        return rows

    def _with_day_zero(self, cell: Cell) -> Cell:
        """A number of five digits may be a date that lacks its format."""
        if isinstance(cell, int | float) and 10_000 <= cell < 100_000:
            return DayNumber.of(cell, self.date_system.day_zero)
        return cell
