// A part type's programmes and approvals, on its sheet.

const programmeStatus = naming({
  running: t("running"),
  earned: t("earned"),
  failed: t("too many failures"),
  revoked: t("revoked"),
});

function programmesBlock(part) {
  const programmes = records(DATA.programmes).filter((each) => each.part_type === part.part_type);
  const columns = [
    [t("Entry"), (each) => String(each.entry_id), "number"],
    [t("Target, {unit}", part), (each) => exactly(each.target), "number"],
    [t("Leaders"), (each) => exactly(each.leaders), "number"],
    [t("Got there"), (each) => exactly(each.reached), "number"],
    [t("On the way"), (each) => exactly(each.on_the_way), "number"],
    [t("Failed"), (each) => exactly(each.failed), "number"],
    [t("May fail"), (each) => exactly(each.allowed_failures), "number"],
    [t("Status"), (each) => programmeStatus(each.status)],
    [t("Ends"), (each) => (each.end_date ? day(each.end_date) : NONE)],
    [t("By"), (each) => DECISIONS.find((entry) => entry.entry_id === each.entry_id).made_by],
  ];
  return programmes.length > 0 && block(t("Lead programmes"), table(columns, programmes));
}

/** Why an entry no longer holds, or until when it does. */
function entryEnd(entry) {
  if (entry.revoked_by != null) return t("revoked on {date} by {revoked_by}: {revoked_for}", { ...entry, date: day(entry.revoked_at) });
  if (entry.status === "overruled") return t("ended by a lower catalogue");
  if (entry.status === "lapsed") return t("lapsed on {date}", { date: day(entry.ends_on) });
  if (entry.status !== "holds") return t("no longer holds");
  return entry.ends_on && t("lapses on {date}", { date: day(entry.ends_on) });
}

/** Under the entries stands the evidence as it was signed, with the failures that had been seen past the resource. */
function ledgerBlock(part) {
  const needsRow = (entry) => entry.kind !== "programme" || entry.forced || entryEnd(entry);
  const entries = DECISIONS.filter((entry) => entry.part_type === part.part_type && needsRow(entry));
  const basis = ({ run_id, forced, note }) => {
    const run = String(run_id);
    if (!forced) return t("run {run}", { run });
    return note ? t("run {run}; forced: {overruled}", { run, overruled: note }) : t("run {run}; forced", { run });
  };
  const change = (entry) => `${exactly(entry.old_resource)} → ${exactly(entry.resource)} ${entry.unit}` + (entryEnd(entry) ? ` (${entryEnd(entry)})` : "");
  const whose = (entry) => (entry.kind === "programme" ? tn("{count} leader", "{count} leaders", entry.units) : entry.serials || t("all units"));
  const columns = [
    [t("Entry"), (entry) => String(entry.entry_id), "number"],
    [t("Date"), (entry) => day(entry.made_at)],
    [t("Resource"), change],
    ...(entries.some((entry) => entry.serials) ? [[t("For"), whose]] : []),
    [t("By"), (entry) => entry.made_by],
    [t("Reason"), (entry) => entry.reason],
    [t("Evidence"), basis],
  ];
  const shown = new Set(rowsOf("findings", part).map((finding) => finding.message));
  const signed = entries.filter((entry) => entry.evidence && entry.status === "holds" && !shown.has(entry.evidence));
  const asSigned = (entry) => element("p", {}, t("When entry {entry} was approved: {evidence}", { entry: String(entry.entry_id), evidence: entry.evidence }));
  return entries.length > 0 && block(t("Approvals"), table(columns, entries), ...signed.map(asSigned));
}
