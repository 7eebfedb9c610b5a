// The achieved Kти: of the fleet on the front page, and of one asset on its sheet.

const DOWNTIME_OF_ASSETS = records(DATA.downtime_of_assets), FIRST_ASSETS = 10;
const DOWN_FOR = [["maintenance_hours", t("checks and service"), BLUE], ["repair_hours", t("repair"), RED], ["waiting_hours", t("waiting"), "#9aa5b4"]];

/** Two charts of rows of `achieved_kti`, each with its `period`. */
function achievedCharts(rows) {
  if (!rows.length) return [];
  const days = rows.map(middleOf), markers = { mode: "lines+markers", marker: { size: 4 } };
  const xaxis = { type: "date", tickformat: MONTH_FORMAT, hoverformat: MONTH_FORMAT };
  return [
    {
      title: t("Achieved Kти and availability"),
      caption: t("Kти leaves out the time spent waiting, and availability counts it. Neither sees a failure that is still hidden."),
      traces: [line(t("Kти"), days, column(rows, "kti"), BLUE, {}, markers), line(t("availability"), days, column(rows, "availability"), ORANGE, { dash: "dot" }, markers)],
      layout: { xaxis, yaxis: { title: { text: t("Share of time") } } },
    },
    {
      title: t("What took the time"),
      caption: t("Hours that overlap count once: as repair, or else as checks and service, or else as waiting."),
      traces: DOWN_FOR.map(([name, label, color]) => ({ name: label, type: "bar", x: days, y: column(rows, name), marker: { color } })),
      layout: { barmode: "stack", xaxis, yaxis: { title: { text: t("Hours down in the period") } } },
    },
  ];
}

function showDowntime() {
  const section = document.getElementById("downtime"), fleet = records(DATA.downtime_of_fleet);
  section.hidden = !fleet.length;
  if (section.hidden) return;
  const hours = (name, heading) => [heading, (asset) => about(asset[name]), "number"];
  const columns = [
    [t("Asset"), (asset) => assetLink(asset.asset)],
    [t("Kти"), (asset) => nearOne(asset.kti), "number"],
    [t("Availability"), (asset) => nearOne(asset.availability), "number"],
    hours("maintenance_hours", t("Checks and service, hours")),
    hours("repair_hours", t("Repair, hours")),
    hours("waiting_hours", t("Waiting, hours")),
  ];
  const span = { start: day(PERIODS.get(fleet[0].period).period_start), end: day(PERIODS.get(fleet.at(-1).period).period_end) };
  const charts = element("div", { className: "charts" });
  section.append(element(
    "div", {},
    fleet.at(-1).period < 0 && element("p", { className: "late" }, t("The log of downtime seems to have stopped, so the periods after {end} are left out. Enter the missing rows.", span)),
    charts,
    element("h3", {}, t("From {start} to {end}, the least available first", span)),
    pagedTable(columns, DOWNTIME_OF_ASSETS, FIRST_ASSETS),
  ));
  draw(charts, achievedCharts(fleet));
}
