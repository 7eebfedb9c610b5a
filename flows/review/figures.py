"""The figures that are compared between runs, and which settings can move each."""

from typing import NamedTuple

from fleetlife.data.language import N_
from fleetlife.data.settings.limits import LIMITS
from fleetlife.models.laws import PARAMETERS

# A name in brackets is a section of fleetlife.toml. The others are settings of a part type.
_OF_LIVES = {"unit", "clock", "records_from", "ages_on_shelf", "repair", "[columns]", "[values]", "[reading]"}
_OF_LAWS = {
    *(*_OF_LIVES, "law", *PARAMETERS, "min_failures", "hidden_failures", "detection"),
    *("repair_q", "wear_limit", "wear_path", "[factors]"),
}
_OF_LIMITS = {*LIMITS, "usage_per_day"}
_OF_PROPOSALS = {
    *(*_OF_LAWS, *LIMITS, "gamma_percent", "confidence"),
    *("assumed_shape", "min_leaders", "max_extension", "extension_step", "evidence"),
}
_OF_CHECKS = {*_OF_LAWS, *_OF_LIMITS, "check_time", "service_time", "repair_time", "replacement_time", "false_alarm"}
_OF_REPLACEMENTS = {*_OF_LAWS, *_OF_LIMITS, "planned_cost", "failure_cost", "replacement_time", "repair_time"}
_OF_FORECASTS = {*_OF_LAWS, *_OF_LIMITS, "replaced", "current_interval", "[forecast]"}
_OF_POOLS = {*_OF_FORECASTS, "confidence", "turnaround_days", "scrap_share"}


class Figure(NamedTuple):
    label: str
    #: The settings that can move it. If the designated resource is among them, so can an approval.
    settings: set[str]
    #: It is a time on the part's clock.
    is_time: bool = False
    #: New or corrected records can move it, and so can the passing of time.
    follows_records: bool = True


#: By their columns in raw.run_figures, in the order in which they are shown.
FIGURES = {
    "designated_resource": Figure(
        N_("Designated resource"), {"designated_resource", "unit"}, is_time=True, follows_records=False
    ),
    "proposed_resource": Figure(N_("Proposed resource"), _OF_PROPOSALS, is_time=True),
    "failures_recorded": Figure(N_("Failures recorded"), _OF_LIVES),
    "in_service": Figure(N_("Units in service"), _OF_LIVES),
    "mtbur": Figure(N_("MTBUR"), {*_OF_LIVES, "[forecast]"}, is_time=True),
    "gamma_life": Figure(N_("{gamma_percent:exactly}% life"), {*_OF_LAWS, "gamma_percent"}, is_time=True),
    "advised_interval": Figure(N_("Advised check interval"), _OF_CHECKS, is_time=True),
    "kti": Figure(N_("Kти"), {*_OF_CHECKS, "current_interval"}),
    "advised_age": Figure(N_("Advised age of replacement"), _OF_REPLACEMENTS, is_time=True),
    "units_due": Figure(N_("Units that reach a limit within the forecast"), {*_OF_LIVES, *_OF_LIMITS, "[forecast]"}),
    "failures_expected": Figure(N_("Failures expected"), _OF_FORECASTS),
    "pool_needed": Figure(N_("Spares needed"), _OF_POOLS),
    "order_quantity": Figure(N_("To order"), {*_OF_POOLS, "stock"}),
}
