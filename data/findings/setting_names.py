"""What a reader calls the settings that findings name."""

from fleetlife.data.language import N_, say

SETTING_NAMES = {
    "designated_resource": N_("Designated resource"),
    "total_resource": N_("Total resource since new"),
    "calendar_limit_days": N_("Calendar limit since new"),
    "hour_limit": N_("Limit in hours"),
    "cycle_limit": N_("Limit in cycles"),
    "calendar_resource_days": N_("Resource in days"),
    "max_repairs": N_("Most repairs allowed"),
    "wear_limit": N_("Wear limit"),
    "detection": N_("Share of failures that a check finds"),
    "hidden_failures": N_("Whether failures stay hidden"),
    "ages_on_shelf": N_("Whether units age on the shelf"),
    "max_extension": N_("Greatest share that one extension may add"),
    "gamma_percent": N_("Percentage of units that must survive an extension"),
    "confidence": N_("Confidence"),
    "min_leaders": N_("Least number of leaders"),
    "check_time": N_("Time of a check"),
    "service_time": N_("Time of a servicing"),
    "repair_time": N_("Time of a repair"),
}


def named(setting: str) -> str:
    """In plain words, and as the catalogue calls it."""
    return f"{say(SETTING_NAMES[setting])} ({setting})"
