"""What may stand against an approval. The ledger keeps each in fixed English, and readers get it in their language."""

import re
from enum import Enum

from fleetlife.data.language import N_, say
from fleetlife.data.language.numbers import exactly

#: Between the objections in a note of the ledger.
SEPARATOR = "; "
_FIELD = re.compile(r"\\\{(\w+)\\\}")


class Objection(Enum):
    """Each has its words in the ledger and in a refusal, which must not change, and then its plain words."""

    NO_PROPOSAL = "run {run} made no proposal for it", N_("no extension was proposed")
    PAST_PROPOSAL = (
        "run {run} proposes no more than {most} {unit}",
        N_("the records supported no more than {most} {unit:term}"),
    )
    OUTDATED_PROPOSAL = (
        "the proposal of run {run} starts from {start} {unit}, but the resource is now {resource}, so run again",
        N_("the proposal started from {start} {unit:term}, but the resource had fallen to {resource}"),
    )
    UNSUPPORTED = (
        "run {run} found that the records do not support the approval to be renewed (extension_unsupported)",
        N_("the records did not support the approval that was renewed"),
    )
    REVOKED = (
        "entry {entry} extended it and was revoked, and there is no new evidence since",
        N_("the extension in entry {entry} had been revoked, and there was no new evidence"),
    )
    EARLIER_RELEASE = (
        "run {run} was weighed by an earlier release, under a laxer rule, so run again",
        N_("an earlier release had made the proposal, under a laxer rule"),
    )
    FILES_SET_ASIDE = "run {run} set aside {paths}", N_("these files could not be used: {paths}")
    COLUMNS_LOST = (
        "{paths} lost columns, which nobody has accepted (column_lost)",
        N_("these files had lost columns, and nobody had accepted that: {paths}"),
    )
    LIMIT_RAISED = (
        "run {run} found a limit raised or removed, which nobody has accepted (limit_raised)",
        N_("a limit had been raised or removed, and nobody had accepted that"),
    )
    ACCEPTANCE_REVOKED = (
        "an acceptance was revoked, and nobody has accepted its changes again (acceptance_revoked)",
        N_("an acceptance had been revoked, and nobody had accepted its changes again"),
    )
    NO_RECORDS = "run {run} found no records that it could use (no_records)", N_("no records could be used")
    FACTOR_NOT_READ = (
        "run {run} could not read a factor, whose weakest level may be hidden (factor_not_read)",
        N_("a factor could not be read, so the weakest units may have gone unseen"),
    )
    ROWS_REJECTED = (
        "run {run} rejected rows that bear on it ({rows}, in rejected_rows)",
        N_("rows that bear on this part type had been rejected ({rows})"),
    )
    LATER_RECORDS = (
        "run {run} left out later records, by --as-of or for a date far in the future",
        N_("the run had left out later records"),
    )
    DOUBLE_COUNT = (
        "run {run} found lives that may be counted twice (possible_double_count, in questioned_rows)",
        N_("some lives may have been counted twice"),
    )

    def __init__(self, recorded: str, plain: str) -> None:
        self.recorded = recorded
        self.plain = plain

    def made(self, **facts: object) -> str:
        return self.recorded.format(**facts)

    def facts_in(self, text: str) -> dict[str, str] | None:
        """None unless `made` wrote this text."""
        found = re.fullmatch(_FIELD.sub(r"(?P<\1>.+?)", re.escape(self.recorded)), text)
        return None if found is None else found.groupdict()


def objections_in_words(note: str) -> str:
    """The note of a forced entry, in the spoken language. What this release does not know stays as it was written."""
    return SEPARATOR.join(map(_in_words, note.split(SEPARATOR)))


def _in_words(text: str) -> str:
    for objection in Objection:
        if (facts := objection.facts_in(text)) is not None:
            numbers = {name: facts[name] for name in facts.keys() & {"most", "start", "resource", "rows"}}
            return say(
                objection.plain,
                **facts | {name: exactly(float(each.replace(",", ""))) for name, each in numbers.items()},
            )
    return text
