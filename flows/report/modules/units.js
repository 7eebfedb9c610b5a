// The page of one unit, and the list of all serials of a part type.

import { aside, partRecord, unitLink } from "document.js";
import { clockOf, deadline, dueCell } from "due.js";
import { findingText, serialsIn, standing } from "findings.js";
import { approvalsOfUnit } from "ledger.js";
import { findUnit } from "serials.js";

const eventName = naming({
  install: t("installed"),
  removal: t("removed"),
  no_fault: t("removed, and no fault was found"),
  unscheduled_removal: t("removed on suspicion, and counted as failed"),
  failure: t("failed"),
  found_failed: t("found failed"),
  repair: t("repaired"),
  overhaul: t("overhauled"),
  check: t("passed a check"),
});

/**
 * @param {Numeric} value
 * @param {Part} part
 */
const time = (value, part) => (value == null ? NONE : `${about(value, 5)} ${part.unit}`);

/** @typedef {{setting: string, allowed: number | null, left: number | null}} Limit */

/**
 * @param {Outlook} outlook
 * @param {Part} part
 */
function limitsOf(outlook, part) {
  /** @type {Limit[]} */
  const all = [
    { setting: "designated_resource", allowed: outlook.resource, left: outlook.resource_left },
    { setting: "total_resource", allowed: part.total_resource, left: outlook.total_resource_left },
    { setting: "calendar_limit_days", allowed: part.calendar_limit_days, left: outlook.calendar_days_left },
    { setting: "hour_limit", allowed: part.hour_limit, left: outlook.hours_left },
    { setting: "cycle_limit", allowed: part.cycle_limit, left: outlook.cycles_left },
    { setting: "calendar_resource_days", allowed: part.calendar_resource_days, left: outlook.calendar_resource_days_left },
    { setting: "max_repairs", allowed: part.max_repairs, left: (part.max_repairs ?? 0) - (outlook.repairs ?? 0) },
  ];
  return all.filter((limit) => limit.allowed != null);
}

/**
 * @param {Outlook} outlook
 * @param {Part} part
 */
function limitsTable(outlook, part) {
  /** @type {Column<Limit>[]} */
  const columns = [
    [t("Limit"), (limit) => DATA.setting_names[limit.setting]],
    [t("Times in"), (limit) => (limit.setting === "max_repairs" ? NONE : clockOf(limit.setting, part.part_type))],
    [t("Allowed"), (limit) => about(limit.allowed, 7), "number"],
    [t("Used"), (limit) => (limit.left == null ? t("not known") : about(Math.max((limit.allowed ?? 0) - limit.left, 0), 5)), "number"],
    [t("Left"), (limit) => (limit.left == null ? t("not known") : timeLeft(limit.left, 5)), "number"],
  ];
  const limits = limitsOf(outlook, part);
  return limits.length > 0 && block(t("Limits"), table(columns, limits, (limit) => limit.setting === outlook.due_by));
}

/**
 * Why a unit has no due date is as important as the date.
 * @param {Outlook} outlook
 * @param {Part} part
 * @returns {Content}
 */
function due(outlook, part) {
  if (outlook.due_date) return dueCell({ ...outlook, part_type: part.part_type });
  const hasLimitByAge = limitsOf(outlook, part).some((limit) => limit.setting !== "max_repairs");
  return hasLimitByAge ? t("no date: the unit is idle, or its usage is not known") : t("no limit by age is set");
}

/**
 * @param {Outlook} outlook
 * @param {Part} part
 * @returns {Content[]}
 */
function inService(outlook, part) {
  const { age, due_by, due_date, due_earliest, gamma_residual, gamma_residual_lower, failure_probability, seen_working_age } = outlook;
  const lower = gamma_residual_lower == null ? t("no bounds") : t("at least {life}", { life: atLeast(gamma_residual_lower, 2) });
  const upper = outlook.failure_probability_upper == null ? t("no bounds") : t("at most {share}", { share: percentAtMost(outlook.failure_probability_upper) });
  /** @type {[string, Content | Content[]][]} Those with no value are left out. */
  const pairs = [
    [t("Where it is"), outlook.asset == null ? t("in service") : [assetLink(outlook.asset), outlook.position != null && `, ${outlook.position}`]],
    [t("Due"), due(outlook, part)],
    [t("First limit"), due_by === "lapse" ? t("An approval lapses") : due_by && DATA.setting_names[due_by]],
    [t("At the earliest"), due_earliest && due_earliest !== due_date && deadline(due_earliest)],
    [t("Age"), time(age, part)],
    [t("Age since new"), outlook.total_age != null && time(outlook.total_age, part)],
    [t("Age when last seen working"), seen_working_age != null && seen_working_age < age && time(seen_working_age, part)],
    [t("Repairs"), Boolean(outlook.repairs) && exactly(outlook.repairs)],
    [t("Next check"), outlook.next_check && deadline(outlook.next_check)],
    [t("Next measurement"), outlook.next_measurement && deadline(outlook.next_measurement)],
    [t("{gamma_percent}% residual life", part), gamma_residual == null ? t("not known") : `${about(gamma_residual, 2)} ${part.unit} (${lower})`],
    [t("Fails before its resource ends"), failure_probability != null && (outlook.resource_left ?? 0) > 0 && `${percent(failure_probability)} (${upper})`],
    [t("Failed already"), Boolean(outlook.failed_already) && percent(outlook.failed_already)],
  ];
  return [facts(...pairs.filter(([, value]) => value)), limitsTable(outlook, part)];
}

/** @param {Carried[]} units */
function carriedBlock(units) {
  /** @type {Column<Carried>[]} */
  const columns = [
    [t("Part type"), (unit) => partLink(unit.carried_type)],
    [t("Serial"), (unit) => unitLink(unit.carried_type, unit.carried_serial)],
    [t("Position"), (unit) => unit.position ?? NONE],
  ];
  return units.length > 0 && block(t("Units fitted to this one"), table(columns, units));
}

/**
 * Where a repair does not make a unit new, its age goes on, but the records count each run from 0.
 * @param {Part} part
 */
const runHeading = (part) => (part.repair ? t("Since the last repair, {unit}", part) : t("Age, {unit}", part));

/**
 * @param {UnitEvent[]} events
 * @param {Part} part
 */
function eventsBlock(events, part) {
  /** @type {Column<UnitEvent>[]} */
  const columns = [
    [t("Date"), (event) => element("time", {}, day(event.date))],
    [t("Event"), (event) => eventName(event.event) + (event.failure_mode ? `: ${event.failure_mode}` : "")],
    [t("Asset"), (event) => assetLink(event.asset)],
    [t("Position"), (event) => event.position ?? NONE],
    [runHeading(part), (event) => about(event.age, 5), "number"],
    [t("Record"), recordPlace],
  ];
  return events.length > 0 && block(t("History, the latest first"), pagedTable(columns, [...events].reverse(), MOST_ON_SHEET));
}

/** @param {Life} life */
function outcome({ failed, in_service, failure_mode }) {
  if (failed) return t("failed") + (failure_mode ? `: ${failure_mode}` : "");
  return in_service ? t("in service") : t("ended without a failure");
}

/**
 * @param {Life[]} lives
 * @param {Part} part
 */
function livesBlock(lives, part) {
  /** @param {Life} life */
  const age = (life) => (life.age_upper == null ? about(life.age, 5) : t("{lower} to {upper}", { lower: about(life.age, 5), upper: about(life.age_upper, 5) }));
  /** @type {Column<Life>[]} */
  const columns = [
    [t("Outcome"), outcome],
    [t("Date"), (life) => (life.ended_at ? element("time", {}, day(life.ended_at)) : NONE)],
    [t("Asset"), (life) => assetLink(life.asset)],
    [t("Lot"), (life) => life.lot ?? NONE],
    [t("Watched from"), (life) => about(life.entry_age, 5), "number"],
    [runHeading(part), age, "number"],
    [t("Record"), recordPlace],
  ];
  return lives.length > 0 && block(t("Lives, as the fits count them"), pagedTable(columns, lives, MOST_ON_SHEET));
}

/**
 * @param {ListedPart} listed
 * @param {string} serial
 * @returns {Promise<Page | undefined>}
 */
export async function unitPage(listed, serial) {
  const indexed = await findUnit(listed.part_type, serial);
  if (!indexed) return undefined;
  /** @type {Unit} */
  const { tables } = await sheetData("unit", indexed.number, DATA.units_in_chunk);
  const part = await partRecord(listed);
  const findings = part.tables.findings.filter((finding) => serialsIn(finding).includes(serial));
  const items = findings.map((finding) => element("li", { className: finding.severity }, findingText(finding), standing(finding)));
  const content = [
    element("h2", {}, serial),
    element("p", {}, t("Part type"), ": ", partLink(part.part_type)),
    ...(tables.outlook.length ? tables.outlook.flatMap((outlook) => inService(outlook, part)) : [element("p", {}, t("The records do not show this unit in service."))]),
    approvalsOfUnit(part.part_type, serial),
    items.length > 0 && block(t("Findings that name this unit"), element("ul", {}, items)),
    carriedBlock(tables.carried),
    eventsBlock(tables.events, part),
    livesBlock(tables.lives, part),
  ];
  return { title: `${serial} · ${part.part_type}`, content };
}

/**
 * @param {number} first The number of a unit.
 * @param {number} count
 */
async function unitsFrom(first, count) {
  /** @type {Unit[]} */
  const units = [];
  for (let number = first; number < first + count;) {
    const chunk = Math.floor(number / DATA.units_in_chunk), end = Math.min((chunk + 1) * DATA.units_in_chunk, first + count);
    /** @type {(place: number) => Unit} */
    const unitAt = decodedChunk(await inflated(`unit-chunk-${chunk}`));
    for (; number < end; number++) units.push(unitAt(number % DATA.units_in_chunk));
  }
  return units;
}

/**
 * @param {ListedPart} listed
 * @returns {Promise<Page>}
 */
export async function serialsPage(listed) {
  const part = await partRecord(listed), first = part.first_unit ?? 0, total = part.serials ?? 0;
  /** @type {Column<Unit>[]} */
  const columns = [
    [t("Serial"), (unit) => unitLink(unit.part_type, unit.serial)],
    [t("Where it is"), ({ tables: { outlook: [now] } }) => (!now ? t("not in service") : now.asset == null ? t("in service") : assetLink(now.asset))],
    [t("Age, {unit}", part), (unit) => about(unit.tables.outlook[0]?.age, 5), "number"],
    [t("Due"), ({ tables: { outlook: [now] } }) => (now ? dueCell({ ...now, part_type: part.part_type }) : NONE), "number"],
  ];
  const units = await unitsFrom(first, Math.min(total, MOST_ON_SHEET));
  const title = t("All serials ({serials})", { serials: total });
  const list = paged(units, units.length, (some) => table(columns, some), { total, all: () => unitsFrom(first, total) });
  return { title: `${title} · ${part.part_type}`, content: [element("h2", {}, title), aside(partLink(part.part_type)), list] };
}
