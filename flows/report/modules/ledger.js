// A part type's programmes and approvals, on its sheet and on the pages of its units.

import { unitLink } from "document.js";
import { plainMessage } from "findings.js";

export const LEDGER = records(DATA.ledger).map(withUnitName);

const programmeStatus = naming({
  running: t("running"),
  earned: t("earned"),
  failed: t("too many failures"),
  revoked: t("revoked"),
});

/** @param {Part} part */
export function programmesBlock(part) {
  const programmes = records(DATA.programmes).filter((each) => each.part_type === part.part_type);
  /** @type {Column<Programme>[]} */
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
    [t("By"), (each) => LEDGER.find((entry) => entry.entry_id === each.entry_id)?.made_by],
  ];
  return programmes.length > 0 && block(t("Lead programmes"), table(columns, programmes));
}

/**
 * Why an entry no longer holds, or until when it does.
 * @param {Entry} entry
 */
function entryEnd(entry) {
  if (entry.revoked_by != null) return t("revoked on {date} by {revoked_by}: {revoked_for}", { ...entry, date: day(entry.revoked_at) });
  if (entry.status === "overruled") return t("ended by a lower catalogue");
  if (entry.status === "lapsed" && entry.ends_on) return t("lapsed on {date}", { date: day(entry.ends_on) });
  if (entry.status !== "holds") return t("no longer holds");
  return entry.ends_on && t("lapses on {date}", { date: day(entry.ends_on) });
}

/** @param {Entry} entry */
function basis({ run_id, forced, note }) {
  const run = String(run_id);
  if (!forced) return t("run {run}", { run });
  return note ? t("run {run}; forced: {overruled}", { run, overruled: note }) : t("run {run}; forced", { run });
}

/**
 * @param {Entry} entry
 * @returns {Content | Content[]}
 */
function whose({ kind, part_type, serials }) {
  if (kind === "programme") return tn("{count} leader", "{count} leaders", serials.length);
  return serials.length ? serials.flatMap((serial, index) => [index > 0 && ", ", unitLink(part_type, serial)]) : t("all units");
}

/** @param {Entry[]} entries */
function entriesTable(entries) {
  /** @param {Entry} entry */
  const change = (entry) => `${exactly(entry.old_resource)} → ${exactly(entry.resource)} ${entry.unit}` + (entryEnd(entry) ? ` (${entryEnd(entry)})` : "");
  /** @type {Column<Entry>[]} */
  const columns = [
    [t("Entry"), (entry) => String(entry.entry_id), "number"],
    [t("Date"), (entry) => element("time", {}, day(entry.made_at))],
    [t("Resource"), change],
    [t("For"), whose],
    [t("By"), (entry) => entry.made_by],
    [t("Reason"), (entry) => entry.reason],
    [t("Evidence"), basis],
  ];
  return table(columns, entries);
}

/**
 * Under the entries stands the evidence as it was signed, with the failures that had been seen past the resource.
 * @param {Part} part
 */
export function ledgerBlock(part) {
  const entries = LEDGER.filter((entry) => entry.part_type === part.part_type && (entry.kind !== "programme" || entry.forced || entryEnd(entry)));
  const shown = new Set(part.tables.findings.map(plainMessage));
  const signed = entries.filter((entry) => entry.evidence && entry.status === "holds" && !shown.has(entry.evidence));
  const asSigned = signed.map((entry) => element("p", {}, t("When entry {entry} was approved: {evidence}", { entry: String(entry.entry_id), evidence: entry.evidence })));
  return entries.length > 0 && block(t("Approvals"), entriesTable(entries), ...asSigned);
}

/**
 * Those that name the unit, and those for its whole part type.
 * @param {string} partType
 * @param {string} serial
 */
export function approvalsOfUnit(partType, serial) {
  const entries = LEDGER.filter((entry) => entry.part_type === partType && (!entry.serials.length || entry.serials.includes(serial)));
  return entries.length > 0 && block(t("Approvals"), entriesTable(entries));
}
