// The forecast: on the front page, and on the sheet of one part type.

const PERIODS = new Map(records(DATA.periods).map((period) => [period.period, period]));
const COMING = [...PERIODS.values()].filter((period) => period.period > 0);
const middleOf = ({ period }) => new Date((Date.parse(`${PERIODS.get(period).period_start}Z`) + Date.parse(`${PERIODS.get(period).period_end}Z`)) / 2).toISOString();
/** An expected count, to a tenth where it is small. */
const expected = (count) => (count == null ? NONE : count < 0.05 ? "0" : count < 10 ? about(Math.round(10 * count) / 10) : exactly(Math.round(count)));
const FIRST_PERIODS = 6, FIRST_NEEDS = 6, PERIODS_ON_SHEET = 12;

function showComing() {
  const section = document.getElementById("coming"), parts = PARTS.filter((part) => part.coming_expiries != null);
  if (!parts.length) {
    section.append(element("p", {}, t("There is no forecast: it needs units in service, and to know how much they are used.")));
    return;
  }
  const periodColumns = [
    [t("Up to"), (period) => day(period.period_end)],
    [t("Failures expected"), (period) => expected(period.failures), "number"],
    [t("Expiries"), (period) => expected(period.expiries), "number"],
  ];
  const isShort = (part) => (part.to_order == null ? part.stock != null && part.coming_spares > part.stock : part.to_order > 0);
  const partColumns = [
    [t("Part type"), (part) => partLink(part.part_type)],
    [t("Failures"), (part) => expected(part.coming_failures), "number"],
    [t("Expiries"), (part) => expected(part.coming_expiries), "number"],
    ...(parts.some((part) => part.coming_sound_removals > 0) ? [[t("Sound removals"), (part) => expected(part.coming_sound_removals), "number"]] : []),
    [t("Spares needed"), (part) => exactly(part.coming_spares), "number"],
    [t("Stock"), (part) => element("span", { className: isShort(part) ? "late" : "" }, exactly(part.stock)), "number"],
  ];
  parts.sort((a, b) => isShort(b) - isShort(a) || b.coming_spares - a.coming_spares);
  const lacking = PARTS.filter((part) => part.in_service > 0 && part.coming_failures == null).length;
  section.append(element(
    "div", {},
    pagedTable(periodColumns, COMING, FIRST_PERIODS),
    lacking > 0 && element("p", { className: "aside" }, t("Part types whose failures are not counted, for want of a law or of usage: {count}.", { count: lacking })),
    element("h3", {}, t("The greatest needs, up to {date}", { date: day(COMING.at(-1).period_end) })),
    pagedTable(partColumns, parts, FIRST_NEEDS),
  ));
}

function forecastChart(part) {
  const past = rowsOf("past_failures", part), coming = rowsOf("forecasts", part), days = coming.map(middleOf);
  if (!past.length && !coming.length) return;
  const markers = { mode: "lines+markers", marker: { size: 4 } };
  return {
    title: t("Failures by period"),
    caption: t("The band allows for chance, for doubt about the law, and for drift. Expiries are removals at a limit."),
    traces: [
      ...(past.length ? [{ name: t("past"), type: "bar", x: past.map(middleOf), y: column(past, "failures"), marker: { color: "#9aa5b4" } }] : []),
      ...band(boundsName(part), days, column(coming, "failures_lower"), column(coming, "failures_upper"), BLUE, { shape: "hvh" }),
      ...(part.coming_failures == null ? [] : [line(t("forecast"), days, column(coming, "failures"), BLUE, {}, markers)]),
      ...(part.coming_expiries > 0 ? [line(t("expiries"), days, column(coming, "expiries"), ORANGE, { width: 1.4, dash: "dot" }, markers)] : []),
    ],
    layout: { xaxis: { type: "date", tickformat: MONTH_FORMAT, hoverformat: MONTH_FORMAT }, yaxis: { title: { text: t("Units in the period") }, rangemode: "tozero" } },
  };
}

function forecastBlock(part) {
  const coming = rowsOf("forecasts", part);
  const rows = [
    [t("Failures expected"), (period) => expected(period.failures)],
    [t("At most"), (period) => exactly(period.failures_upper)],
    [t("Expiries"), (period) => expected(period.expiries)],
    ...(part.coming_sound_removals > 0 ? [[t("Sound removals"), (period) => expected(period.sound_removals)]] : []),
    [!part.turnaround_days ? t("Spares needed so far") : t("Spares so far, if none came back"), (period) => exactly(period.spares)],
  ];
  const columns = [[t("Up to"), ([name]) => name], ...coming.slice(0, PERIODS_ON_SHEET).map((period) => [element("time", {}, day(PERIODS.get(period.period).period_end)), ([, cell]) => cell(period), "number"])];
  const later = coming.length - PERIODS_ON_SHEET;
  const rest = tn("{count} later period is on the chart.", "{count} later periods are on the chart.", later);
  const isPooled = part.turnaround_days > 0 && part.replaced && part.coming_spares != null;
  const pool = isPooled && t("Removed units are back from the shop after {turnaround_days} days, so a pool of {coming_spares} is enough.", part);
  return coming.length > 0 && block(t("Forecast"), table(columns, rows), isPooled && element("p", {}, pool), later > 0 && element("p", { className: "aside" }, rest));
}
