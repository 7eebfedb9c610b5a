// The table of assets, and the sheet of one.

const WHOLES = records(DATA.assets).map(withUnitName);
const ASSETS = new Map(DATA.asset_names.map((asset, index) => [asset, { asset, index }]));
const assetLink = (name) => (ASSETS.has(name) ? element("a", { href: `#asset=${encodeURIComponent(name)}` }, name) : (name ?? NONE));
const timeLeft = (value) => element("span", { className: value < 0 ? "late" : "" }, value > 0 ? atLeast(value) : about(value));
const dueDay = (row) => (row.due_date ? day(row.due_date) : NONE);

const WHOLE_COLUMNS = [
  [t("System"), (whole) => whole.system ?? t("all parts in series"), "", (whole) => whole.system],
  [t("Times in"), (whole) => whole.unit, "", (whole) => whole.unit],
  numberColumn(t("Mean residual life"), "mean_residual", (value) => about(value, 2)),
  numberColumn(t("γ% residual life"), "gamma_residual", (value) => about(value, 2)),
  numberColumn(t("At least"), "gamma_residual_lower", (value) => atLeast(value, 2)),
  [t("Weakest part"), (whole) => (whole.weakest_part_type == null ? NONE : partLink(whole.weakest_part_type)), "", (whole) => whole.weakest_part_type],
  numberColumn(t("Resource left"), "resource_left", timeLeft),
  [t("Due"), dueDay, "number", (whole) => whole.due_date],
  numberColumn(t("Parts with no law"), "parts_without_law", (count) => (count ? exactly(count) : NONE)),
];

function showAssetTable() {
  const columns = [[t("Asset"), (whole) => assetLink(whole.asset), "", (whole) => whole.asset], ...WHOLE_COLUMNS];
  document.getElementById("assets").hidden = !WHOLES.length;
  sortableTable("asset-table", "asset-search", columns, WHOLES, (whole) => `${whole.asset}|${whole.system ?? ""}`, 15);
}

/** A sentence on the limit that comes first, whatever its clock. There is none if no limit can be dated. */
function firstDue(wholes) {
  const [first] = wholes.filter((whole) => whole.due_date).sort((one, other) => one.due_date.localeCompare(other.due_date));
  if (!first) return [];
  const name = first.due_serial == null ? first.due_part_type : `${first.due_part_type} ${first.due_serial}`;
  const facts = { name, date: day(first.due_date), setting: first.due_by };
  const isDueNow = first.due_date.slice(0, 10) <= (DATA.run.as_of ?? DATA.run.started_at).slice(0, 10);
  if (first.due_by === "lapse") return [t("{name} is the first to be due, on {date}, because an approval lapses.", facts)];
  return [isDueNow ? t("{name} is due now: it has reached its {setting}.", facts) : t("{name} is the first to be due, on {date}, by its {setting}.", facts)];
}

function assetSheet(asset) {
  const wholes = WHOLES.filter((whole) => whole.asset === asset.asset);
  const lawless = [...new Set(column(wholes, "part_types_without_law").filter(Boolean).flatMap((names) => names.split(", ")))];
  const limits = wholes.filter((whole) => whole.system == null && whole.resource_left != null);
  const columns = [
    [t("Part type"), (unit) => partLink(unit.part_type)],
    [t("Position"), (unit) => unit.position ?? NONE],
    [t("Serial"), (unit) => unit.serial ?? NONE],
    [t("Times in"), (unit) => PART_NAMED.get(unit.part_type).unit],
    [t("Age"), (unit) => about(unit.age, 4), "number"],
    [t("γ% residual life"), (unit) => about(unit.gamma_residual, 2), "number"],
    [t("At least"), (unit) => atLeast(unit.gamma_residual_lower, 2), "number"],
    [t("Resource left"), (unit) => timeLeft(unit.time_left), "number"],
    [t("Due"), dueDay, "number"],
  ];
  const advice = [
    ...firstDue(wholes),
    ...limits.map(({ resource_part_type: name, resource_left: left, unit }) =>
      (left < 0
        ? t("A unit of {name} is {time} {unit} past its resource.", { name, time: about(-left), unit })
        : t("Of the resources in {unit}, the first to run out is that of {name}, in {time}.", { name, time: about(left), unit }))),
    ...(lawless.length ? [t("These figures are too hopeful: they take {names} never to fail, for want of a law.", { names: lawless.join(", ") })] : []),
    t("Residual life runs to the first failure of the whole, on the units now installed and with no maintenance."),
  ];
  const charts = element("div", { className: "charts" });
  if (!wholes.length) return [element("h2", {}, asset.asset), workPlanBlock(asset), charts].filter(Boolean);
  return [
    element("h2", {}, asset.asset),
    element("ul", { className: "advice" }, advice.map((sentence) => element("li", {}, sentence))),
    table(WHOLE_COLUMNS, wholes),
    workPlanBlock(asset),
    block(t("Weakest units, and those nearest a limit"), table(columns, rowsOf("asset_units", asset))),
    charts,
  ].filter(Boolean);
}
