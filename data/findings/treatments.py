"""What is wrong with a questioned row and how it was treated, by the code of its finding."""

from fleetlife.data.language import N_

TREATMENTS = {
    "position_occupied": N_(
        "An install on an occupied position. The unit already there is censored at that install, unless the log "
        "mentions it there later, and is evidence for an extension only up to its last event. If it had failed, that "
        "failure is missing: add it."
    ),
    "position_shared": N_(
        "Several units were installed in one position at once, so it is taken for a store, where an install displaces"
        " nothing. Give each unit its own position if that is wrong."
    ),
    "serial_in_two_places": N_(
        "A serial is installed again, or seen elsewhere, with no removal. It ages in one place at a time, where it "
        "was last installed."
    ),
    "event_without_install": N_(
        "An event concerns a unit that the log has not installed. It is rejected, and adds no time in service."
    ),
    "failure_not_counted": N_(
        "A failure has no install before it, or no time in service. It is rejected and missing from the fits, which "
        "are too hopeful until it is mended."
    ),
    "failure_off_asset": N_(
        "A unit was found failed while not installed. The failure counts, between its last install or check and its "
        "removal, or else at the age given."
    ),
    "first_run_left_out": N_(
        "The log has breakdowns and no installs. So each unit's service up to its first repair is left out, as its "
        "age is not known, and units that never broke down are not seen. Add the dates of installation to use both."
    ),
    "install_missing": N_(
        "A unit is repaired with no install before it. Its ages count from that repair, so it is older than it "
        "seems, and its first failure is left out. No extension is proposed until its install is added."
    ),
    "closed_at_export": N_(
        "Many stays end without a failure on the last day of their table, and few units or none are left in service. "
        "If the export has only closed them, their limits are not being watched. Leave their removal_date empty, "
        "in the export or with a select for this file."
    ),
    "no_fault_not_applied": N_(
        "A shop found no fault, but this clears no failure. Either it fits no recent removal of a single unit, or "
        "another row confirms the fault. Check the serial, the part type and the date, or add the removal."
    ),
    "shop_finding_unclear": N_(
        "A unit came off twice before a shop's finding, so the finding may concern either removal. It was applied to "
        "only one. Give the finding the date of the removal that it concerns."
    ),
    "carrier_unclear": N_(
        "Parts are fitted to a serial that several part types have. They are taken to ride on the unit named here, "
        "and their ages are wrong if they do not. Make the serials differ, in the records or under [values.serial]."
    ),
    "asset_is_serial": N_(
        "An asset has the name of a serial that is installed elsewhere. So its parts belong to whatever carries that "
        "serial. If the names agree only by chance, give the serial another name under [values.serial]."
    ),
    "shop_finding_missing": N_(
        "A unit came off on suspicion, and is back in service with no finding from the shop. It counts as failed and "
        "repaired, so its age began again. If no fault was found, it is nearer its resource than it seems. Add the "
        "event no_fault or fault_confirmed."
    ),
    "older_than_stated": N_(
        "These units are older by their made_date than their stated age. Their limits and their outlook count from "
        "made_date, but the fits take the stated ages. Give ages since manufacture, or ignore the column made_date."
    ),
    "failure_at_check": N_(
        "These failures are dated on days on which many units were checked, so they are taken as found by those "
        "checks. If that is right, call them found_failed. If failures show at once, set hidden_failures = false."
    ),
    "checks_not_logged": N_(
        "These failures were found in months in which no unit passed a check. If the passed checks are missing, the "
        "law shows too little ageing, and the forecast is too low. Add every check to the log."
    ),
    "part_unknown": N_(
        "Downtime names a part type that no other record does. It counts for its asset, but gives no times of checks "
        "or repairs. Correct the name, or add it to the catalogue."
    ),
    "plan_unused": N_(
        "A plan of usage names an asset that carries no unit which ages by the planned hours or cycles, so due dates "
        "and the forecast ignore it. Check the asset's name, and whether the plan is in hours or in cycles."
    ),
    "age_conflict": N_(
        "A stated age disagrees with the log. At an install the greater counts, and any gap is time unobserved; at "
        "other events the log's age counts."
    ),
    "unclear_age": N_(
        "A unit comes back after a repair with a stated age that is well below its logged one. The two are added, so "
        "the unit may look older than it is, and no extension is proposed. Correct the age, or leave it empty."
    ),
    "repeated_rows": N_(
        "A file gives the same thing twice. It counts once; if they are two, tell them apart by time, position or "
        "serial, or give a count."
    ),
    "possible_double_count": N_(
        "These lives seem to be recorded elsewhere too. Every failure counts unless it is plainly the same, and units"
        " in service count once towards an extension. If they are the same, remove them or `fleetlife forget` the "
        "older file. If not, tell them apart by serial or asset."
    ),
    "unclear_life": N_(
        "A serial is given as working, and also as failed or retired at that age or later. These may be one life, so "
        "the end counts and the time at work adds nothing. If the unit came back after repair, give both rows in one "
        "table, in the order of the lives."
    ),
    "serial_returned": N_(
        "A serial is in service, and has failed or been retired elsewhere at a greater age. Other serials of its "
        "table have plainly come back after repair, so it counts as a new life. If that table is older than the "
        "failures, the fits are too hopeful: replace it."
    ),
    "several_readings": N_(
        "A table gives one serial as working at several ages. They are taken for readings of one life, and the "
        "greatest counts. If they are separate lives, give the earlier ones in_service = no. If the unit was not "
        "watched between them, give the age at which observation began again as entry_age."
    ),
    "age_went_back": N_(
        "The latest file makes a unit younger than an earlier file did, and its age counts. If the files came out of "
        "order, the unit is nearer its limits than it seems: `fleetlife forget` the older export."
    ),
    "no_survivors": N_(
        "No survivors are recorded: the table lists only failure times. Unless every unit was run until it failed, "
        "the fit gives too short a life. No extension is proposed until the units still working are added, or a "
        "column says which units failed."
    ),
    "failure_before_records": N_(
        "A failure is dated before the day from which failures are said to be logged (records_from). It counts with "
        "its whole life, while the survivors of that time do not, so the fits are too gloomy. Check the date."
    ),
    "records_from_not_applied": N_(
        "The day from which failures are logged (records_from) cannot apply to lives without dates. Give each unit's "
        "age on that day in the column entry_age, or the fits are too hopeful."
    ),
    "meter_unknown": N_(
        "A unit is still fitted, and no usage table gives its asset's meter. It is aged to the last reading in the "
        "installations, so its age may be too low. Add a reading."
    ),
    "meter_backwards": N_(
        "A meter runs backwards. A lone wrong reading is not used; a lasting drop is taken for a new meter, and that "
        "step adds no time, so due dates may be late. Add the old meter's last reading, and the new one's of the next "
        "day."
    ),
    "over_24_hours": N_(
        "Usage exceeds 24 hours a day. It adds no time, so ages may be too low. Give totals for longer periods as "
        "meter readings."
    ),
    "no_usage": N_(
        "Units on the operating clock are installed on an asset with no usage. They do not age there, so their ages "
        'are too low. Add usage, or set clock = "calendar".'
    ),
    "usage_gap": N_(
        "Units are installed over a month before their asset's usage begins or after it ends. They do not age in that"
        " time, so their ages may be too low."
    ),
    "asset_redefined": N_(
        "An asset has two values of one factor. The last row of the file loaded last counts, for all of the asset's "
        "past too. If it changed on a date, give the factor in the installations or the log instead."
    ),
    "history_without_end": N_(
        "A history ends with a failure. The unit counts as back in service at that age, so it may be older, and the "
        "fits are too gloomy. Add a row with the age at which it was last seen working."
    ),
    "tied_failures": N_(
        "A unit failed twice at one recorded age. Both count, the second within the shortest run in the records. "
        "If one is a repeated row, remove it. If not, give the second a later age. Until then no extension is proposed."
    ),
    "looks_like_history": N_(
        "Each unit's ages only ever rise, as ages since new do. They are read as separate lives, which makes the "
        "part look far too durable, so no extension is proposed. If they are ages since new, set layout = 'history' "
        "for this file, and map the column that names the unit to serial; a log needs each unit's install instead. "
        "If they are separate lives, set layout = 'lives'."
    ),
    "wear_unmeasured": N_(
        "A unit has served past the resource, and at the speed of wear that the measurements show it would be past the "
        "wear limit by now. Towards an extension it counts as a unit that may have failed. Measure it."
    ),
    "outlying_age": N_(
        "An age is over ten times all the others. It stays in the fits, but no extension is proposed while it stands."
        " Check it for a slip."
    ),
}
