"""What a dossier says in sentences, on its page and in the terminal."""

from collections.abc import Iterator

from fleetlife.data.decisions.objections import objections_in_words
from fleetlife.data.dossier.contents import Ending, Evidence, Proposal
from fleetlife.data.findings.extension import WHY_NO_LONGER
from fleetlife.data.findings.factors import level_in_words
from fleetlife.data.language import N_, Speaker, say
from fleetlife.data.language.numbers import exactly

_IN_DOUBT = N_("The records were in doubt, and allowed no extension. The findings below say why.")
_ENDINGS = {
    "revoked": N_("This approval was revoked on {day:day} by {made_by}: {reason}"),
    "lapsed": N_("This approval lapsed on {day:day}."),
    "overruled": N_("This approval has ended, because the catalogue's resource was lowered."),
    "other_unit": N_("This approval has ended, because the part's unit of time was changed."),
    "superseded": N_("This approval has ended, because the resource was shortened, or its units began new lives."),
    "unfounded": N_("This approval has ended, because the resource that it extended no longer holds."),
}


def decision_in(evidence: Evidence) -> Iterator[str]:
    approval = evidence.approval
    old = say("none") if approval.old_resource is None else exactly(approval.old_resource)
    it = Speaker({**dict(approval), "old": old})
    yield it.say(
        "On {made_at:day}, {made_by} approved a resource of {resource:exactly} {unit:term} for {part_type}. "
        "Until then it was {old}."
    )
    if approval.serials:
        yield it.say("That approval is for these serials: {serials}.")
    if approval.until:
        yield it.say("It lapses on {until:day}.")
    yield it.say("The reason given: {reason}")
    if approval.overruled:
        yield it.say(
            "It was forced against these objections: {overruled}.", overruled=objections_in_words(approval.overruled)
        )


def ending_in_words(ending: Ending) -> str:
    return say(_ENDINGS[ending.status], **dict(ending))


def claim_in(evidence: Evidence) -> Iterator[str]:
    """What the records showed, and no more than that, whatever was approved."""
    approval, proposal = evidence.approval, evidence.proposal
    if not approval.is_extension:
        yield say("This approval extends no resource, so it needed no evidence.")
        return
    if proposal is None or proposal.proposed_resource <= proposal.designated_resource:
        yield say("The records supported no extension.")
        return
    it = Speaker({**dict(proposal), "unit": approval.unit, "resource": approval.resource})
    if evidence.gamma_percent is None or evidence.confidence is None:
        yield it.say(
            "The records supported extending {designated_resource:exactly} to {proposed_resource:exactly} {unit:term}."
        )
    else:
        yield it.say(
            "With {confidence:exactly}% confidence, at least {gamma_percent:exactly}% of the units that reach "
            "{designated_resource:exactly} {unit:term} go on to {proposed_resource:exactly} without failing.",
            confidence=100 * evidence.confidence,
            gamma_percent=evidence.gamma_percent,
        )
    if approval.resource > proposal.proposed_resource:
        yield it.say("The approval goes further, to {resource:exactly}. The records did not support that.")
    if proposal.weakest_level:
        yield it.say(
            "An extension must hold for every level in service, and the evidence is weakest for {level}.",
            level=level_in_words(proposal.weakest_level),
        )


def limits_of_claim(evidence: Evidence) -> Iterator[str]:
    proposal = evidence.proposal
    if proposal is None or not evidence.approval.is_extension:
        return
    if proposal.proposed_resource > proposal.designated_resource:
        if evidence.gamma_percent is not None:
            yield say(
                "The claim is no promise for any one unit. "
                "Up to {share:exactly}% of the units that reach the old resource may fail in the extension.",
                share=100 - evidence.gamma_percent,
            )
        yield from _basis(proposal, evidence.gamma_percent or 100)
    yield (
        say("The proposal stops at {age:exactly}.", age=proposal.proposed_resource)
        + " "
        + say(WHY_NO_LONGER.get(proposal.limited_by, _IN_DOUBT))
    )
    yield say(
        "The claim holds only if the records are complete, and if the leaders are built and used like the others. "
        "It does not weigh what a failure would lead to."
    )


def _basis(proposal: Proposal, gamma_percent: float) -> Iterator[str]:
    if proposal.survival_shown is not None:
        yield say(
            "The leaders alone prove that at least {survival_shown:percent_at_least} survive the extension: "
            "{leaders_reached:whole} reached its end, and {leaders_failed:whole} failed on the way.",
            survival_shown=proposal.survival_shown,
            leaders_reached=proposal.leaders_reached or 0,
            leaders_failed=proposal.leaders_failed or 0,
        )
    if 100 * (proposal.survival_shown or 0) >= gamma_percent:
        return
    if proposal.method == "likelihood":
        yield say("The rest of the claim rests on life laws that were fitted to all the records.")
    elif proposal.method == "assumed_shape":
        yield say("The rest of the claim rests on a shape of the life law that was assumed, and not shown.")


def gaps_in(evidence: Evidence) -> Iterator[str]:
    """What an earlier release did not keep, or what has been lost since."""
    if evidence.missing_files:
        yield say(
            "These files are missing, as the version that the run may have read was not kept: {paths}.",
            paths=evidence.missing_files,
        )
    if evidence.leaders is None:
        yield say("The list of leaders and their failures is missing, as an earlier release did not keep it.")
    if evidence.findings is None:
        yield say("The findings are missing, as an earlier release did not keep them.")
    if evidence.gamma_percent is None:
        yield say("γ and the confidence are missing, as an earlier release kept them only in the settings and files.")
