// The table of assets, and the sheet of one.

const WHOLES = records(DATA.assets).map(withUnitName);
const ASSETS = new Map(DATA.asset_names.map((asset, index) => [asset, { asset, index }]));
const assetLink = (name) => (ASSETS.has(name) ? element("a", { className: "name", href: `#asset=${encodeURIComponent(name)}` }, name) : (name ?? NONE));
const timeLeft = (value, digits = 3) => element("span", { className: value < 0 ? "late" : "" }, value >= 0 ? atLeast(value, digits) : `-${atMost(-value, digits)}`);

const residualHeading = (gamma_percent) => t("{gamma_percent}% residual life", { gamma_percent });

const WHOLE_COLUMNS = [
  [t("System"), (whole) => whole.system ?? (whole.unit ? t("all parts in series") : NONE), "", (whole) => whole.system],
  [t("Times in"), (whole) => whole.unit, "", (whole) => whole.unit],
  // It is only an extrapolation if the mean life of the weakest part is.
  numberColumn(t("Mean residual life"), "mean_residual", (value, whole) => (value != null && PART_NAMED.get(whole.weakest_part_type)?.mean_life == null ? t("not known") : about(value, 2))),
  gammaColumn(WHOLES, residualHeading, "gamma_residual", (value) => about(value, 2)),
  numberColumn(t("At least"), "gamma_residual_lower", (value) => atLeast(value, 2)),
  [t("Weakest part"), (whole) => (whole.weakest_part_type == null ? NONE : partLink(whole.weakest_part_type)), "", (whole) => whole.weakest_part_type],
  numberColumn(t("Resource left"), "resource_left", (left) => timeLeft(left)),
  [t("Due"), (whole) => dueCell(whole), "number", (whole) => whole.due_date],
  numberColumn(t("Parts with no law"), "parts_without_law", (count) => (count ? exactly(count) : NONE)),
];

function showAssetTable() {
  const columns = [[t("Asset"), (whole) => assetLink(whole.asset), "", (whole) => whole.asset], ...WHOLE_COLUMNS];
  const outlooks = new Set(column(WHOLES, "asset")), others = DATA.asset_names.filter((asset) => !outlooks.has(asset)).map((asset) => ({ asset }));
  sortableTable("asset-table", columns, [...WHOLES, ...others], (whole) => `${whole.asset}|${whole.system ?? ""}`, 15);
}

/** A sentence on the limit that comes first, whatever its clock. There is none if no limit can be dated. */
function firstDue(wholes) {
  const [first] = wholes.filter((whole) => whole.due_date).sort((one, other) => one.due_date.localeCompare(other.due_date));
  if (!first) return [];
  const name = first.due_serial == null ? first.due_part_type : `${first.due_part_type} ${first.due_serial}`;
  const facts = { name, date: day(first.due_date), limit: DATA.setting_names[first.due_by]?.toLowerCase() };
  if (first.due_by === "lapse") return [t("{name} is the first to be due, on {date}, because an approval lapses.", facts)];
  return [isDueNow(first.due_date) ? t("{name} is due now. The limit: {limit}.", facts) : t("{name} is the first to be due, on {date}. The limit: {limit}.", facts)];
}

function assetSheet(asset) {
  const wholes = WHOLES.filter((whole) => whole.asset === asset.asset);
  const lawless = [...new Set(column(wholes, "part_types_without_law").filter(Boolean).flatMap((names) => names.split(", ")))];
  const limits = wholes.filter((whole) => whole.system == null && whole.resource_left != null);
  const units = rowsOf("asset_units", asset), partOf = (unit) => PART_NAMED.get(unit.part_type);
  const columns = [
    [t("Part type"), (unit) => partLink(unit.part_type)],
    [t("Position"), (unit) => unit.position ?? NONE],
    [t("Serial"), (unit) => unitLink(unit.part_type, unit.serial)],
    ...(units.some((unit) => unit.count > 1) ? [[t("Units"), (unit) => exactly(unit.count), "number"]] : []),
    [t("Times in"), (unit) => partOf(unit).unit],
    [t("Age"), (unit) => about(unit.age, 4), "number"],
    gammaColumn(units, residualHeading, "gamma_residual", (value) => about(value, 2), (unit) => partOf(unit).gamma_percent),
    [t("At least"), (unit) => atLeast(unit.gamma_residual_lower, 2), "number"],
    [t("Resource left"), (unit) => timeLeft(unit.time_left), "number"],
    [t("Due"), (unit) => dueCell(unit), "number"],
  ];
  const advice = [
    ...firstDue(wholes),
    ...limits.map(({ resource_part_type: name, resource_left: left, unit }) =>
      (left < 0
        ? t("A unit of {name} is {time} {unit} past its resource.", { name, time: atMost(-left), unit })
        : t("Of the resources in {unit}, the first to run out is that of {name}, in {time}.", { name, time: atLeast(left), unit }))),
    ...(lawless.length ? [t("These figures are too hopeful: they take {names} never to fail, for want of a law.", { names: lawless.join(", ") })] : []),
    t("Residual life runs to the first failure of the whole, on the units now installed and with no maintenance."),
  ];
  const charts = element("div", { className: "charts" });
  const outlook = element("ul", { className: "advice" }, advice.map((sentence) => element("li", {}, sentence)));
  return [
    element("h2", {}, asset.asset),
    workPlanBlock(asset),
    wholes.length > 0 && block(t("Outlook"), outlook, table(WHOLE_COLUMNS, wholes)),
    units.length > 0 && block(t("Units installed, the weakest first"), pagedTable(columns, units, MOST_ON_SHEET)),
    charts,
  ].filter(Boolean);
}
