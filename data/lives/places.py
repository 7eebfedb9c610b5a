"""Where a row stands in the records."""

from fleetlife.data.language import say


def place(path: str, sheet: str | None, line: int) -> str:
    if sheet is None:
        return say("{path}, line {line}", path=path, line=line)
    return say("{path}, sheet {sheet}, line {line}", path=path, sheet=sheet, line=line)
