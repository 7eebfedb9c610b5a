// The time to come: on the front page, and on the sheet of one part type.

const PERIODS = new Map(records(DATA.periods).map((period) => [period.period, period]));
const COMING = [...PERIODS.values()].filter((period) => period.period > 0);
const day = (moment) => moment.slice(0, 10);
const middleOf = ({ period }) => new Date((Date.parse(`${PERIODS.get(period).period_start}Z`) + Date.parse(`${PERIODS.get(period).period_end}Z`)) / 2).toISOString();
/** An expected count, to a tenth where it is small. */
const expected = (count) => (count == null ? NONE : count < 0.05 ? "0" : count < 10 ? about(Math.round(10 * count) / 10) : exactly(Math.round(count)));
const FIRST_PERIODS = 6, FIRST_NEEDS = 6;

function showComing() {
  const section = document.getElementById("coming"), parts = PARTS.filter((part) => part.coming_expiries != null);
  if (!parts.length) {
    section.append(element("p", {}, "There is no forecast: it needs units in service, and their assets' usage or usage_per_day."));
    return;
  }
  const periodColumns = [
    ["Up to", (period) => day(period.period_end)],
    ["Failures expected", (period) => expected(period.failures), "number"],
    ["Expiries", (period) => expected(period.expiries), "number"],
  ];
  const isShort = (part) => part.stock != null && part.coming_spares > part.stock;
  const partColumns = [
    ["Part type", (part) => partLink(part.part_type)],
    ["Failures", (part) => expected(part.coming_failures), "number"],
    ["Expiries", (part) => expected(part.coming_expiries), "number"],
    ["Spares needed", (part) => exactly(part.coming_spares), "number"],
    ["Stock", (part) => element("span", { className: isShort(part) ? "late" : "" }, exactly(part.stock)), "number"],
  ];
  parts.sort((a, b) => isShort(b) - isShort(a) || b.coming_spares - a.coming_spares);
  const lacking = PARTS.filter((part) => part.in_service > 0 && part.coming_failures == null).length;
  section.append(element(
    "div", {},
    table(periodColumns, COMING.slice(0, FIRST_PERIODS)),
    lacking > 0 && element("p", { className: "aside" }, `Part types whose failures are not counted, for want of a law or of usage: ${exactly(lacking)}.`),
    element("h3", {}, `The greatest needs, up to ${day(COMING.at(-1).period_end)}`),
    table(partColumns, parts.slice(0, FIRST_NEEDS)),
  ));
}

function forecastChart(part) {
  const past = rowsOf("past_failures", part), coming = rowsOf("forecasts", part), days = coming.map(middleOf);
  if (!past.length && !coming.length) return;
  const markers = { mode: "lines+markers", marker: { size: 4 } };
  return {
    title: "Failures by period",
    caption: "The band allows for chance, for doubt about the law, and for drift. Expiries are removals at a limit.",
    traces: [
      ...(past.length ? [{ name: "past", type: "bar", x: past.map(middleOf), y: column(past, "failures"), marker: { color: "#9aa5b4" } }] : []),
      ...band(`${about(100 * part.confidence)}% bounds`, days, column(coming, "failures_lower"), column(coming, "failures_upper"), BLUE, { shape: "hvh" }),
      ...(part.coming_failures == null ? [] : [line("forecast", days, column(coming, "failures"), BLUE, {}, markers)]),
      ...(part.coming_expiries > 0 ? [line("expiries", days, column(coming, "expiries"), ORANGE, { width: 1.4, dash: "dot" }, markers)] : []),
    ],
    layout: { xaxis: { type: "date", tickformat: "%Y-%m", hoverformat: "%Y-%m" }, yaxis: { title: { text: "Units in the period" }, rangemode: "tozero" } },
  };
}

function forecastBlock(part) {
  const coming = rowsOf("forecasts", part);
  const rows = [
    ["Failures expected", (period) => expected(period.failures)],
    ["At most", (period) => exactly(period.failures_upper)],
    ["Expiries", (period) => expected(period.expiries)],
    ["Spares needed so far", (period) => exactly(period.spares)],
  ];
  const columns = [["Up to", ([name]) => name], ...coming.slice(0, 12).map((period) => [day(PERIODS.get(period.period).period_end).slice(2), ([, cell]) => cell(period), "number"])];
  return coming.length > 0 && block("Forecast", table(columns, rows));
}
