"""What the reader must decide about a finding."""

from fleetlife.data.language import N_

#: Every finding that calls for action, and the warnings that have one clear answer. The report opens with these.
TO_DECIDE = {
    "extension_unsupported": N_("Review an extension that the records do not support"),
    "no_records": N_("Restore the records: the run found none"),
    "past_resource": N_("Remove the units that are past their resource"),
    "past_total_resource": N_("Remove the units that are past their total resource"),
    "past_calendar_limit": N_("Remove the units that are past their calendar limit"),
    "past_max_repairs": N_("Remove the units that have had too many repairs"),
    "past_wear_limit": N_("Remove the units that are worn to the limit"),
    "programme_failed": N_("End a programme that has had too many failures"),
    "acceptance_revoked": N_("Review the changes whose acceptance was revoked"),
    "limit_raised": N_("Confirm or undo a loosened limit"),
    "failures_withdrawn": N_("Restore the failures that have gone, or accept the loss"),
    "failures_surge": N_("Find out why failures have surged"),
    "stock_runs_out": N_("Order spares"),
    "file_set_aside": N_("Mend a file that was set aside"),
    "column_lost": N_("Restore the lost columns, or accept the loss"),
    "catalogue_conflict": N_("Settle a limit on which the catalogues disagree"),
    "rows_rejected": N_("Mend the rejected rows"),
    "biased_fit": N_("Mend the rejected rows that bias the estimates"),
    "programme_earned": N_("Decide on the extension that a programme has earned"),
    "leaders_missing": N_("Add leaders to a programme"),
    "extension_proposed": N_("Decide on a proposed extension"),
    "catalogue_changed": N_("Review an approval, as the catalogue has changed"),
    "failure_not_counted": N_("Mend the failures that could not be counted"),
    "step_failed": N_("Find out why a calculation failed"),
    "rate_alert": N_("Find out why units come off more often"),
    "repeated_no_fault": N_("Test or withdraw the units that keep coming off with no fault found"),
    "approval_lapses": N_("Renew an approval, or plan the removals"),
    "checks_overdue": N_("Make the overdue checks"),
}
#: These have been due since before the run.
OVERDUE = {
    *("past_resource", "past_total_resource", "past_calendar_limit", "past_max_repairs", "past_wear_limit"),
    "checks_overdue",
}
