// The achieved Kти: of the fleet on the front page and in the review, and of one asset on its sheet.

import { byId, periodNumbered } from "document.js";

export const FLEET_DOWNTIME = records(DATA.downtime_of_fleet);
const FIRST_ASSETS = 10, PERIODS_IN_REVIEW = 3;
/** @type {[keyof Downtime, string, string][]} */
const DOWN_FOR = [["maintenance_hours", t("checks and service"), BLUE], ["repair_hours", t("repair"), RED], ["waiting_hours", t("waiting"), "#9aa5b4"]];

/** @type {Column<Downtime>[]} */
const FIGURES = [
  [t("Kти"), (row) => nearOne(row.kti), "number"],
  [t("Availability"), (row) => nearOne(row.availability), "number"],
  [t("Checks and service, hours"), (row) => about(row.maintenance_hours), "number"],
  [t("Repair, hours"), (row) => about(row.repair_hours), "number"],
  [t("Waiting, hours"), (row) => about(row.waiting_hours), "number"],
];

/**
 * @param {DowntimeInPeriod[]} rows
 * @returns {Chart[]}
 */
export function achievedCharts(rows) {
  if (!rows.length) return [];
  const days = rows.map(middleOf), markers = { mode: "lines+markers", marker: { size: 4 } };
  const xaxis = { type: "date", tickformat: MONTH_FORMAT, hoverformat: MONTH_FORMAT };
  return [
    {
      title: t("Achieved Kти and availability"),
      caption: t("Kти leaves out the time spent waiting, and availability counts it. Neither sees a failure that is still hidden."),
      traces: [
        line(t("Kти"), days, rows.map((row) => row.kti), BLUE, {}, markers),
        line(t("availability"), days, rows.map((row) => row.availability), ORANGE, { dash: "dot" }, markers),
      ],
      layout: { xaxis, yaxis: { title: { text: t("Share of time") } } },
    },
    {
      title: t("What took the time"),
      caption: t("Hours that overlap count once: as repair, or else as checks and service, or else as waiting."),
      traces: DOWN_FOR.map(([name, label, color]) => ({ name: label, type: "bar", x: days, y: rows.map((row) => row[name]), marker: { color } })),
      layout: { barmode: "stack", xaxis, yaxis: { title: { text: t("Hours down in the period") } } },
    },
  ];
}

/** The days that the log covers, and a warning if it ends before the run's day. */
function loggedSpan() {
  const [first] = FLEET_DOWNTIME, last = FLEET_DOWNTIME[FLEET_DOWNTIME.length - 1];
  const span = { start: day(periodNumbered(first.period).period_start), end: day(periodNumbered(last.period).period_end) };
  const stopped = t("The log of downtime seems to have stopped, so the periods after {end} are left out. Enter the missing rows.", span);
  return { span, warning: last.period < 0 && element("p", { className: "late" }, stopped) };
}

export function achievedBlock() {
  const title = t("Achieved Kти and availability");
  if (!FLEET_DOWNTIME.length) return block(title, element("p", {}, t("The achieved Kти needs a log of downtime, and there is none.")));
  /** @type {Column<DowntimeInPeriod>} */
  const period = [t("Up to"), (row) => day(periodNumbered(row.period).period_end)];
  return block(t("Downtime"), loggedSpan().warning, table([period, ...FIGURES], FLEET_DOWNTIME.slice(-PERIODS_IN_REVIEW).reverse()));
}

export function showDowntime() {
  const section = byId("downtime");
  section.hidden = !FLEET_DOWNTIME.length;
  if (section.hidden) return;
  /** @type {Column<DowntimeOfAsset>} */
  const asset = [t("Asset"), (row) => assetLink(row.asset)];
  const { span, warning } = loggedSpan(), charts = element("div", { className: "charts" });
  section.append(element(
    "div", {}, warning, charts,
    element("h3", {}, t("From {start} to {end}, the least available first", span)),
    pagedTable([asset, ...FIGURES], records(DATA.downtime_of_assets), FIRST_ASSETS),
  ));
  draw(charts, achievedCharts(FLEET_DOWNTIME));
}
