// Findings: one message, the lists of the front page, and the page of one code.

import { byId, unitLink } from "document.js";

export const FIRST_FINDINGS = records(DATA.first_findings);
const MARK = new RegExp(`[${DATA.serial_marks}]`);

/** @param {Finding} finding */
export const plainMessage = (finding) => finding.message.split(MARK).join("");

/** @param {Finding} finding */
export const serialsIn = (finding) => finding.message.split(MARK).filter((_, index) => index % 2);

/**
 * Its message, with a link for each serial.
 * @param {Finding} finding
 * @returns {Content[]}
 */
export function findingText({ message, part_type }) {
  return message.split(MARK).map((piece, index) => (index % 2 && part_type != null ? unitLink(part_type, piece) : piece));
}

/**
 * Whether it is new or standing. The first run has nothing to say of that.
 * @param {{first_run: number | null}} finding
 */
export function standing({ first_run }) {
  if (DATA.run.run_id === 1 || !first_run) return null;
  if (first_run === DATA.run.run_id) return element("span", { className: "badge new" }, t("new"));
  return element("span", { className: "badge" }, t("since run {run}", { run: String(first_run) }));
}

/** @param {Finding[]} findings */
function findingList(findings) {
  return element("ul", {}, findings.map((finding) => element("li", {}, aboutPart(finding.part_type, findingText(finding)), standing(finding))));
}

/** @param {Kind} kind */
function group({ code, severity, meaning, count, last_new_in }) {
  const first = FIRST_FINDINGS.filter((finding) => finding.code === code);
  const list = paged(first, first.length, findingList, { total: count, all: () => listedChunk(`findings-${code}`) });
  const hasNew = last_new_in === DATA.run.run_id && standing({ first_run: last_new_in });
  return element("details", { className: `${severity} ${code}` }, element("summary", {}, `${meaning} (${exactly(count)})`, hasNew), list);
}

/** The findings that ask for a decision are in that table. */
export function showFindings() {
  const warnings = DATA.kinds.filter((kind) => !kind.decision && !kind.is_remark).map(group);
  const remarks = DATA.kinds.filter((kind) => kind.is_remark).map(group);
  byId("attention").append(...(warnings.length ? warnings : [element("p", {}, t("There are no warnings."))]));
  byId("remarks").append(...remarks);
  byId("remarks").hidden = !remarks.length;
}

/**
 * @param {string} code
 * @returns {Promise<Page | undefined>}
 */
export async function findingsPage(code) {
  const kind = DATA.kinds.find((each) => each.code === code);
  if (!kind) return undefined;
  /** @type {Finding[]} */
  const findings = await listedChunk(`findings-${code}`);
  return { title: kind.meaning, content: [element("h2", {}, kind.meaning), paged(findings, MOST_ON_SHEET, findingList)] };
}
