// The monthly review: one page with the rates of removals, their alerts and the achieved Kти.

import { aside, periodNumbered, unitLink } from "document.js";
import { achievedBlock, achievedCharts, FLEET_DOWNTIME } from "downtime.js";
import { late } from "due.js";

/**
 * The chart on a part type's sheet.
 * @param {Part} part
 * @returns {Chart | undefined}
 */
export function ratesChart(part) {
  const { rates } = part.tables, days = rates.map(middleOf), alerts = rates.filter((row) => row.is_alert);
  if (!rates.some((row) => row.rate > 0)) return undefined;
  const traces = [
    ...band(boundsName(part), days, rates.map((row) => row.rate_lower), rates.map((row) => row.rate_upper), BLUE, { shape: "hvh" }),
    line(t("rate"), days, rates.map((row) => row.rate), BLUE, {}, { mode: "lines+markers", marker: { size: 4 } }),
    line(t("alert level"), days, rates.map((row) => row.alert_level), ORANGE, { width: 1.4, dash: "dot", shape: "hvh" }),
    line(t("in alert"), alerts.map(middleOf), alerts.map((row) => row.rate), RED, {}, { mode: "markers", marker: { size: 9, color: RED } }),
  ];
  const layout = {
    xaxis: { type: "date", tickformat: MONTH_FORMAT, hoverformat: MONTH_FORMAT },
    yaxis: { title: { text: inert(t("Removals per 1,000 {unit}", part)) }, rangemode: "tozero" },
  };
  return { title: t("Unscheduled removals"), caption: t("Failures are included. The alert level is lower while an alert stands."), traces, layout };
}

/** @param {Reviewed} row */
const clock = (row) => unitName(row.clock === "calendar" ? `calendar ${row.unit}` : row.unit);

/** @param {Reviewed} row */
function state(row) {
  const olderPeriod = row.period < 0 && t("period to {date}", { date: day(periodNumbered(row.period).period_end) });
  return [Boolean(row.is_alert) && late(t("in alert")), olderPeriod && element("span", { className: "badge" }, olderPeriod)];
}

/**
 * The level has the digits that it takes to differ from the rate.
 * @param {Reviewed} row
 * @param {Numeric} value
 */
const rateOrLevel = (row, value) => about(value, [2, 3, 4, 5].find((digits) => about(row.rate, digits) !== about(row.alert_level, digits)) ?? 6);

/** @type {Column<Reviewed>[]} */
const FIGURES = [
  [t("Service"), (row) => `${about(row.service)} ${clock(row)}`, "number"],
  [t("Removals"), (row) => exactly(row.removals), "number"],
  [t("Failures"), (row) => exactly(row.failures), "number"],
  [t("Rate"), (row) => rateOrLevel(row, row.rate), "number"],
  [t("Bounds of the rate"), (row) => t("{lower} to {upper}", { lower: atLeast(row.rate_lower, 2), upper: atMost(row.rate_upper, 2) }), "number"],
  [t("Alert level"), (row) => rateOrLevel(row, row.alert_level), "number"],
  [t("Removals in the last periods"), (row) => row.recent, "number"],
  [t("MTBUR"), (row) => about(row.mtbur, 2), "number"],
  [t("MTBF"), (row) => about(row.mtbf, 2), "number"],
  [t("No fault found"), (row) => percent(row.no_fault_share), "number"],
];

/**
 * @param {string} title
 * @param {Column<Reviewed>} first
 * @param {Reviewed[]} rows
 */
function ratesBlock(title, first, rows) {
  const list = paged(rows, MOST_ON_SHEET, (some) => table([first, ...FIGURES], some, (row) => Boolean(row.is_alert)));
  list.className = "rates";
  return rows.length > 0 && block(title, list);
}

/** @param {RepeatedNoFault[]} units */
function noFaultBlock(units) {
  /** @type {Column<RepeatedNoFault>[]} */
  const columns = [
    [t("Serial"), (unit) => unitLink(unit.part_type, unit.serial)],
    [t("Part type"), (unit) => partLink(unit.part_type)],
    [t("Asset"), (unit) => assetLink(unit.asset)],
    [t("Removals with no fault found"), (unit) => exactly(unit.removals), "number"],
  ];
  const content = units.length ? pagedTable(columns, units, MOST_ON_SHEET) : element("p", {}, t("There are no such units."));
  return block(t("Units that come off again and again with no fault found"), content);
}

/** @param {Reviewed[]} parts */
function summary(parts) {
  const latest = parts.filter((row) => row.period === 0);
  const removals = latest.reduce((sum, row) => sum + row.removals, 0), failures = latest.reduce((sum, row) => sum + row.failures, 0);
  return facts(
    [t("Unscheduled removals"), exactly(removals)],
    [t("Failures among them"), exactly(failures)],
    [t("Part types in alert"), exactly(parts.filter((row) => row.is_alert).length)],
    [t("Part types with no dated service in this period"), exactly(PARTS.length - latest.length)],
  );
}

/** @param {Reviewed[]} parts */
function legend(parts) {
  const confidence = [...new Set(parts.map((row) => percent(row.confidence)))].join(", ");
  return aside([
    t("A rate is the unscheduled removals, with the failures, per 1,000 of the units' service. Its bounds are at {confidence} confidence.", { confidence }),
    t("An alert level needs three earlier periods. A removal on suspicion counts as a failure until the log says that a shop found no fault."),
    t("MTBUR and MTBF are the service per removal and per failure. They and the share with no fault found cover the last year, or as much of it as has records. A dash means that the year had no removal, or no failure."),
  ].join(" "));
}

/** @returns {Promise<Page>} */
export async function reviewPage() {
  /** @type {[Reviewed[], Reviewed[], RepeatedNoFault[]]} */
  const [parts, groups, repeaters] = [await listedChunk("review-parts"), await listedChunk("review-groups"), await listedChunk("review-no-fault")];
  const { period_start, period_end } = periodNumbered(0);
  // The day of `period_start` is the last of the period before.
  const firstDay = new Date(Date.parse(`${period_start}Z`) + 24 * 3600 * 1000).toISOString();
  const isDated = parts.length > 0 || FLEET_DOWNTIME.length > 0;
  const title = !isDated ? t("Monthly review") : t("Review of {start} to {end}", { start: day(firstDay), end: day(period_end) });
  /** @type {Column<Reviewed>} */
  const part = [t("Part type"), (row) => [partLink(row.part_type ?? ""), row.group && element("span", { className: "badge" }, row.group), " ", ...state(row)]];
  /** @type {Column<Reviewed>} */
  const group = [t("Group"), (row) => [element("span", { className: "name" }, row.group), " ", ...state(row)]];
  const rates = [summary(parts), ratesBlock(t("Groups"), group, groups), ratesBlock(t("Part types"), part, parts), legend(parts)];
  const content = [
    element("h2", {}, title),
    ...(parts.length ? rates : [element("p", {}, t("There are no rates, as they need dated installs and removals, and the usage of the assets."))]),
    noFaultBlock(repeaters),
    achievedBlock(),
    element("div", { className: "charts" }),
  ];
  return { title, content, charts: achievedCharts(FLEET_DOWNTIME) };
}
