"""What a reader calls each limit and each safeguard."""

from fleetlife.data.language import N_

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
}
