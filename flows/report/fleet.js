// The front page: the table of part types, systems and records.

const FIRST_NEWS = 5, FIRST_ROWS = 100;

const partList = (items) => element("ul", {}, items.map(({ part_type, message }) => element("li", {}, aboutPart(part_type, message))));

function aboutPart(name, content) {
  return name == null ? content : [PART_NAMED.has(name) ? partLink(name) : name, ": ", content].flat();
}

function showStores() {
  const stores = records(DATA.stores);
  if (stores.length) document.getElementById("coming").append(element("h3", {}, t("Units whose failures are hidden")), paged(stores, FIRST_NEWS, partList));
}

function showPartTable() {
  const proposed = (part) => (part.extension > 0 && part.approved_resource == null ? part.proposed_resource : null);
  const columns = [
    [t("Part type"), (part) => partLink(part.part_type), "", (part) => part.part_type],
    numberColumn(t("Units"), "units", exactly),
    numberColumn(t("Failures"), "failures", exactly),
    [t("Law"), (part) => (part.law ? lawInUse(part) : t("no law")), "", (part) => lawName(part.law)],
    [t("Times in"), (part) => part.unit, "", (part) => part.unit],
    [t("Mean life"), meanLife, "number", (part) => (part.mean_life_is_known ? part.mean_life : part.mean_life_lower)],
    gammaColumn(PARTS, (gamma_percent) => t("{gamma_percent}% life", { gamma_percent }), "gamma_life", estimate),
    numberColumn(t("Resource"), "designated_resource", exactly),
    [t("Proposed"), (part) => element("span", { className: proposed(part) ? "good" : "" }, exactly(proposed(part))), "number", proposed],
    numberColumn(t("Check every (ageing)"), "ageing_advised_interval", withinResource),
    numberColumn(t("Kти"), "ageing_advised_kti", nearOne),
    numberColumn(t("Replace at"), "replacement_advised_age", withinResource),
    numberColumn(t("Concerns"), "concerns", exactly),
  ];
  sortableTable("part-table", columns, PARTS, (part) => `${part.part_type}|${part.group ?? ""}|${part.law ?? ""}|${lawName(part.law) ?? ""}`, FIRST_ROWS);
}

function showSystems() {
  const rows = records(DATA.systems);
  for (const system of new Set(rows.map((row) => row.system))) {
    const strategies = rows.filter((row) => row.system === system), { objective } = strategies[0], unit = unitName(strategies[0].unit);
    const settings = (row) => [
      row.period != null && t("period {period} {unit}", { period: about(row.period), unit }),
      row.threshold != null && t("threshold {share}", { share: about(row.threshold) }),
      row.lead_factor != null && t("lead factor {share}", { share: about(row.lead_factor) }),
      row.smoothing != null && t("smoothing {share}", { share: about(row.smoothing) }),
    ].filter(Boolean).join("; ");
    const verdict = (row, strategy) =>
      (row.is_best ? t("{strategy} (best)", { strategy }) : row.meets_min_mtbf === false ? t("{strategy} (MTBF too low)", { strategy }) : strategy);
    const columns = [
      [t("Strategy"), (row) => verdict(row, strategyName(row.strategy))],
      [t("Best settings"), (row) => settings(row) || NONE],
      [t("Failures"), (row) => withError(row.failures, row.failures_error), "number"],
      [t("MTBF, {unit}", { unit }), (row) => about(row.mtbf, 2), "number"],
      [t("Cost per {unit}", { unit: LOCALE === "en" ? unit.replace(/s$/, "") : unit }), (row) => withError(row.cost_rate, row.cost_rate_error), "number"],
      [t("Kти"), (row) => withError(row.kti, row.kti_error), "number"],
    ];
    const caveat = [
      objective === "cost" ? t("Chosen for the lowest cost.") : t("Chosen for the highest Kти."),
      t("Failures are per horizon. ± is the standard error of the simulation alone, and leaves out doubt about the laws."),
      t("Strategies by condition assume that a check measures wear exactly, so they show the best that could be."),
    ].join(" ");
    document.getElementById("systems").append(
      element("h2", {}, t("System {system}", { system })), table(columns, strategies, (row) => row.is_best), element("p", { className: "aside" }, caveat));
  }
}

function showRecords() {
  const count = (heading, name) => [heading, (file) => exactly(file[name]), "number"];
  const files = records(DATA.files), rejected = records(DATA.rejected);
  const fileColumns = [
    [t("File"), (file) => file.path], [t("Kind"), (file) => kindName(file.kind) ?? NONE], [t("Status"), (file) => fileStatus(file.status)],
    count(t("Loaded"), "rows_loaded"), count(t("Rejected"), "rows_rejected"), count(t("Duplicate"), "rows_duplicate"),
  ];
  const rowColumns = [
    [t("File"), (row) => row.path + (row.sheet ? `, ${row.sheet}` : "")], [t("Line"), (row) => row.line, "number"],
    [t("Fault"), (row) => row.reason], [t("Content"), (row) => row.content.slice(0, 200)],
  ];
  const total = files.reduce((sum, file) => sum + file.rows_rejected, 0);
  const heading = total > rejected.length ? t("Rejected rows (the first {shown} of {total})", { shown: rejected.length, total }) : t("Rejected rows ({total})", { total });
  document.getElementById("records").append(element(
    "div", {},
    element("details", { open: files.length <= 10 }, element("summary", {}, t("Files ({count})", { count: files.length })), pagedTable(fileColumns, files, FIRST_ROWS)),
    total > 0 && element("details", { className: "action" }, element("summary", {}, heading), table(rowColumns, rejected),
      total > rejected.length && element("p", {}, t("The exported workbook lists them all."))),
  ));
}

function showFooter() {
  const { version, run_id, started_at } = DATA.run, run = { version, run: String(run_id), date: day(started_at), time: started_at.slice(11, 16) };
  document.querySelector("footer").append(t("fleetlife {version}, run {run}, started {date} {time} UTC. All figures are in fleet.duckdb.", run));
}
