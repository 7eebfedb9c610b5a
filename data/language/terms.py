"""The words of tables and settings that reach sentences as facts, where `{field:term}` translates them.

A unit that is not here is the user's own word, and stays as it is.
"""

TERMS = {
    "unit": ("minutes", "hours", "h", "days", "weeks", "months", "years", "cycles", "landings", "flights", "km"),
    "law": (
        *("weibull", "gamma", "truncated_normal", "dn", "dm", "lognormal", "exponential"),
        *("competing", "competing_3", "mixture"),
    ),
    "source of a law": ("pinned", "given", "wear", "factors", "repairs"),
    "model of checks": ("readiness", "storage"),
    "strategy": ("run_to_failure", "scheduled", "condition_fixed", "condition_adaptive"),
    "level of a factor": ("(not recorded)", "(not yet set)", "(others)", "(hardest in service)"),
}
