// The table that opens the front page: what to decide, for what, by when, and where the evidence is.

import { address, byId, unitLink } from "document.js";
import { deadline, late } from "due.js";
import { FIRST_FINDINGS, serialsIn, standing } from "findings.js";

/** So many rows of one kind are shown, so that no kind can crowd out another. */
const ROWS_OF_A_KIND = 4;

/**
 * @typedef {object} Row
 * @property {Content[]} what
 * @property {Content[]} which
 * @property {Content} when
 * @property {string} evidence An address.
 */

/** @type {Column<Row>[]} */
const COLUMNS = [
  [t("What"), (row) => row.what],
  [t("Part type or unit"), (row) => row.which],
  [t("By when"), (row) => row.when],
  [t("Evidence"), (row) => element("a", { href: row.evidence }, t("Open"))],
];

/**
 * A part type, and the worst of its units that are concerned.
 * @param {string} partType
 * @param {string | null} serial
 * @param {number} units
 * @returns {Content[]}
 */
function unitsOf(partType, serial, units) {
  if (serial == null) return [partLink(partType), ": ", tn("{count} unit", "{count} units", units)];
  return [partLink(partType), ": ", unitLink(partType, serial), units > 1 && " ", units > 1 && t("and {count} more", { count: units - 1 })];
}

/** @param {Finding} finding */
const isOfGroup = (finding) => finding.code === "rate_alert" && finding.part_type == null;

/**
 * @param {Finding} finding
 * @returns {Content[]}
 */
function concerned(finding) {
  const { part_type, subject, units } = finding;
  if (isOfGroup(finding)) return [t("Group"), " ", element("span", { className: "name" }, subject)];
  if (part_type == null || !PART_NAMED.has(part_type)) return [element("span", { className: "name" }, part_type ?? (subject || NONE))];
  return units == null ? [partLink(part_type)] : unitsOf(part_type, serialsIn(finding)[0] ?? null, units);
}

/**
 * The last row of a kind that has too many.
 * @param {string} what
 * @param {number} count
 * @param {string} evidence
 * @returns {Row[]}
 */
function rest(what, count, evidence) {
  return count > 0 ? [{ what: [what], which: [element("a", { href: evidence }, t("and {count} more", { count }))], when: "", evidence }] : [];
}

/**
 * @param {Kind} kind
 * @returns {Row[]}
 */
function rowsOfKind({ code, decision, is_overdue, count }) {
  if (!decision) return [];
  const all = address({ findings: code });
  const rows = FIRST_FINDINGS.filter((finding) => finding.code === code).slice(0, ROWS_OF_A_KIND).map((finding) => ({
    what: [decision, standing(finding)],
    which: concerned(finding),
    when: is_overdue ? late(t("overdue")) : deadline(finding.deadline),
    evidence: finding.part_type != null && PART_NAMED.has(finding.part_type) ? address({ part: finding.part_type }) : all,
  }));
  return [...rows, ...rest(decision, count - rows.length, all)];
}

const DUE_SOON = t("Remove the units that reach a limit within {days} days", DATA.due_soon);

/**
 * @param {DueSoon} due
 * @returns {Row}
 */
function dueSoonRow({ part_type, serial, units, deadline: date }) {
  return { what: [DUE_SOON], which: unitsOf(part_type, serial, units), when: deadline(date), evidence: address({ part: part_type }) };
}

/** The findings that call for action come first, then the units that are due soon, and then the warnings. */
export function showDecisions() {
  const dueSoon = records(DATA.due_soon.first).slice(0, ROWS_OF_A_KIND).map(dueSoonRow);
  dueSoon.push(...rest(DUE_SOON, DATA.due_soon.part_types - dueSoon.length, "#due"));
  const rows = [
    ...DATA.kinds.filter((kind) => kind.severity === "action").flatMap(rowsOfKind),
    ...dueSoon,
    ...DATA.kinds.filter((kind) => kind.severity !== "action").flatMap(rowsOfKind),
  ];
  byId("decisions").append(rows.length ? table(COLUMNS, rows) : element("p", {}, t("Nothing needs a decision.")));
}

/** @returns {Promise<Page>} */
export async function dueSoonPage() {
  /** @type {DueSoon[]} */
  const rows = await listedChunk("due-soon");
  return { title: DUE_SOON, content: [element("h2", {}, DUE_SOON), pagedTable(COLUMNS.slice(1), rows.map(dueSoonRow), MOST_ON_SHEET)] };
}
