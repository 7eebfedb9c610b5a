// The front page: what needs attention, the table of part types, systems and records.

const FIRST_NEWS = 5, FIRST_ROWS = 100;
const FIRST_FINDINGS = records(DATA.first_findings);

const partList = (items) => element("ul", {}, items.map(({ part_type, message }) => element("li", {}, aboutPart(part_type, message))));

function aboutPart(name, text) {
  return name == null ? text : [PART_NAMED.has(name) ? partLink(name) : name, `: ${text}`];
}

function findingGroups(wanted) {
  return Object.entries(DATA.codes).filter(([code, [severity]]) => wanted(code, severity)).flatMap(([code, [severity, meaning]]) => {
    const first = FIRST_FINDINGS.filter((finding) => finding.code === code), total = DATA.finding_counts[code];
    if (!total) return [];
    const open = severity === "action" || code === "poor_fit";
    const list = paged(first, first.length, partList, { total, all: () => findingsWith(code) });
    return [element("details", { className: `${severity} ${code}`, open }, element("summary", {}, `${meaning} (${exactly(total)})`), list)];
  });
}

function showAttention() {
  const isNews = (code) => code === "law_changed" || code === "life_changed";
  const groups = findingGroups((code, severity) => severity !== "note" && !isNews(code));
  document.getElementById("attention").append(...(groups.length ? groups : [element("p", {}, t("Nothing needs attention."))]));

  const isRecent = (run) => run != null && run >= DATA.run.run_id - 1;
  const decided = (entry) => {
    if (entry.kind === "programme") return t("{made_by} sent leaders on to {resource} {unit}.", entry);
    return entry.serials ? t("{made_by} approved {resource} {unit} for {serials}.", entry) : t("{made_by} approved {resource} {unit}.", entry);
  };
  const news = [
    ...DECISIONS.filter((each) => isRecent(each.run_id)).map((each) => [each.part_type, decided(each)]),
    ...DECISIONS.filter((each) => isRecent(each.revoked_in)).map((each) =>
      [each.part_type, t("{revoked_by} revoked entry {entry}.", { ...each, entry: String(each.entry_id) })]),
    ...records(DATA.news.proposals).map(withUnitName).map((each) =>
      [each.part_type, t("the proposed resource moved from {before} to {proposed_resource} {unit}.", { ...each, before: exactly(each.proposed_resource_before) })]),
    ...(DATA.run.run_id === 1 ? [t("This is the first run.")] : DATA.news.files.map((path) => t("{path} is new or changed.", { path }))).map((text) => [null, text]),
  ];
  const changes = findingGroups(isNews);
  if (!news.length && !changes.length) news.push([null, t("No file was added or changed, and no law or proposal moved.")]);
  document.getElementById("news").append(...changes, paged(news.map(([part_type, message]) => ({ part_type, message })), FIRST_NEWS, partList));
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
    numberColumn(t("γ% life"), "gamma_life", estimate),
    numberColumn(t("Resource"), "designated_resource", exactly),
    [t("Proposed"), (part) => element("span", { className: proposed(part) ? "good" : "" }, exactly(proposed(part))), "number", proposed],
    numberColumn(t("Check every (ageing)"), "ageing_advised_interval", withinResource),
    numberColumn(t("Kти"), "ageing_advised_kti", nearOne),
    numberColumn(t("Replace at"), "replacement_advised_age", withinResource),
    numberColumn(t("Concerns"), "concerns", exactly),
  ];
  sortableTable("part-table", "search", columns, PARTS, (part) => `${part.part_type}|${part.law ?? ""}|${lawName(part.law) ?? ""}`, FIRST_ROWS);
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
    total > 0 && element("details", { className: "action" }, element("summary", {}, heading), table(rowColumns, rejected)),
    element("h2", {}, t("Notes")),
    findingGroups((_, severity) => severity === "note"),
  ));
}

function showFooter() {
  const { version, run_id, started_at } = DATA.run, run = { version, run: String(run_id), date: day(started_at), time: started_at.slice(11, 16) };
  document.querySelector("footer").append(t("fleetlife {version}, run {run}, started {date} {time} UTC. All figures are in fleet.duckdb.", run));
}

let fleetScroll = 0;

/** The content of a sheet, and its charts. */
async function sheetOf(listedPart, asset) {
  let record;
  try {
    record = await (listedPart ? sheetData("part", listedPart.index) : sheetData("asset", asset.index));
  } catch {
    return [unreadable(), []];
  }
  if (!listedPart) return [assetSheet(record), achievedCharts(rowsOf("downtime", record))];
  const part = withUnitName(record);
  return [partSheet(part), CHARTS.map((chart) => chart(part)).filter(Boolean)];
}

let latestRoute = 0;

async function route() {
  const wanted = new URLSearchParams(location.hash.slice(1)), thisRoute = ++latestRoute;
  const part = PART_NAMED.get(wanted.get("part")), asset = ASSETS.get(wanted.get("asset"));
  const fleet = document.getElementById("fleet"), sheet = document.getElementById("sheet");
  if (!fleet.hidden) fleetScroll = scrollY;
  fleet.hidden = Boolean(part ?? asset);
  sheet.hidden = !fleet.hidden;
  // The previous sheet must not stand under the new address while this one is read.
  sheet.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
  sheet.replaceChildren();
  scrollTo(0, fleet.hidden ? 0 : fleetScroll);
  if (!fleet.hidden) return;
  const [content, charts] = await sheetOf(part, asset);
  if (thisRoute !== latestRoute) return;
  const toolbar = element("div", { className: "toolbar" }, element("a", { href: "#" }, t("← The whole fleet")), element("button", { onclick: () => print() }, t("Print this sheet")));
  sheet.replaceChildren(element("article", {}, toolbar, content));
  draw(sheet.querySelector(".charts"), charts);
}

showAttention();
showComing();
showOrders();
showWorkPlan();
showStores();
showPartTable();
showAssetTable();
showDowntime();
showSystems();
showRecords();
showFooter();
addEventListener("hashchange", route);
route();
