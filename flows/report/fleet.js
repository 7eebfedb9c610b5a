// The front page: what needs attention, the table of part types, systems and records.

const FIRST_FINDINGS = 5, FIRST_ROWS = 100;

/** A list that shows its first few items, and the rest on request. */
function shortList(items, render) {
  const list = element("ul", {}, items.slice(0, FIRST_FINDINGS).map((item) => element("li", {}, render(item))));
  const more = element("button", {}, `Show all ${exactly(items.length)}`);
  more.onclick = () => {
    for (const item of items.slice(FIRST_FINDINGS)) list.append(element("li", {}, render(item)));
    more.remove();
  };
  return element("div", {}, list, items.length > FIRST_FINDINGS && more);
}

function aboutPart(name, text) {
  return name == null ? text : [PART_NAMED.has(name) ? partLink(name) : name, `: ${text}`];
}

function findingGroups(wanted) {
  return Object.entries(DATA.codes).filter(([code, [severity]]) => wanted(code, severity)).flatMap(([code, [severity, meaning]]) => {
    const found = FINDINGS.filter((finding) => finding.code === code);
    const open = severity === "action" || code === "poor_fit";
    const content = [element("summary", {}, `${meaning} (${exactly(found.length)})`), shortList(found, (each) => aboutPart(each.part_type, each.message))];
    return found.length ? [element("details", { className: `${severity} ${code}`, open }, content)] : [];
  });
}

function showAttention() {
  const isNews = (code) => code === "law_changed" || code === "life_changed";
  const groups = findingGroups((code, severity) => severity !== "note" && !isNews(code));
  document.getElementById("attention").append(...(groups.length ? groups : [element("p", {}, "Nothing needs attention.")]));

  const approvals = records(DATA.changes).filter((change) => change.run_id >= DATA.run.run_id - 1);
  const news = [
    ...approvals.map((each) => aboutPart(each.part_type, `${each.approved_by} approved ${exactly(each.new_resource)} ${each.unit}.`)),
    ...records(DATA.news.proposals).map((each) =>
      aboutPart(each.part_type, `the proposed resource moved from ${exactly(each.proposed_resource_before)} to ${exactly(each.proposed_resource)} ${each.unit}.`)),
    ...(DATA.run.run_id === 1 ? ["This is the first run."] : DATA.news.files.map((path) => `${path} is new or changed.`)),
  ];
  const changes = findingGroups(isNews);
  if (!news.length && !changes.length) news.push("No file was added or changed, and no law or proposal moved.");
  document.getElementById("news").append(...changes, shortList(news, (item) => item));
}

function showPartTable() {
  const concerns = new Map();
  for (const { part_type, severity } of FINDINGS) {
    if (severity !== "note") concerns.set(part_type, (concerns.get(part_type) ?? 0) + 1);
  }
  const proposed = (part) => (part.extension > 0 && part.approved_resource == null ? part.proposed_resource : null);
  const columns = [
    ["Part type", (part) => partLink(part.part_type), "", (part) => part.part_type],
    numberColumn("Units", "units", exactly),
    numberColumn("Failures", "failures", exactly),
    ["Law", (part) => (part.law ? lawInUse(part) : "none"), "", (part) => part.law],
    ["Times in", (part) => part.unit, "", (part) => part.unit],
    ["Mean life", meanLife, "number", (part) => (part.mean_life_is_known ? part.mean_life : part.mean_life_lower)],
    numberColumn("γ% life", "gamma_life", estimate),
    numberColumn("Resource", "designated_resource", exactly),
    ["Proposed", (part) => element("span", { className: proposed(part) ? "good" : "" }, exactly(proposed(part))), "number", proposed],
    numberColumn("Check every (ageing)", "ageing_advised_interval", estimate),
    numberColumn("Kти", "ageing_advised_kti", nearOne),
    numberColumn("Replace at", "replacement_advised_age", estimate),
    ["Concerns", (part) => concerns.get(part.part_type) ?? NONE, "number", (part) => concerns.get(part.part_type)],
  ];
  sortableTable("part-table", "search", columns, PARTS, (part) => `${part.part_type}|${part.law ?? ""}`, FIRST_ROWS);
}

function showSystems() {
  const rows = records(DATA.systems);
  for (const system of new Set(rows.map((row) => row.system))) {
    const strategies = rows.filter((row) => row.system === system), { unit, objective } = strategies[0];
    const settings = (row) => ["period", "threshold", "lead_factor", "smoothing"].filter((name) => row[name] != null)
      .map((name) => `${spaced(name)} ${about(row[name])}${name === "period" ? ` ${unit}` : ""}`).join(", ");
    const columns = [
      ["Strategy", (row) => spaced(row.strategy) + (row.is_best ? " (best)" : row.meets_min_mtbf === false ? " (MTBF too low)" : "")],
      ["Best settings", (row) => settings(row) || NONE],
      ["Failures", (row) => withError(row.failures, row.failures_error), "number"],
      [`MTBF, ${unit}`, (row) => about(row.mtbf, 2), "number"],
      [`Cost per ${unit.replace(/s$/, "")}`, (row) => withError(row.cost_rate, row.cost_rate_error), "number"],
      ["Kти", (row) => withError(row.kti, row.kti_error), "number"],
    ];
    const caveat = `Chosen for ${objective === "cost" ? "the lowest cost" : "the highest Kти"}. Failures are per horizon. ± is the standard error of the simulation
      alone, and leaves out doubt about the laws. Strategies by condition assume that a check measures wear exactly, so they show the best that could be.`;
    document.getElementById("systems").append(
      element("h2", {}, `System ${system}`), table(columns, strategies, (row) => row.is_best), element("p", { className: "aside" }, caveat));
  }
}

function showRecords() {
  const count = (heading, name) => [heading, (file) => exactly(file[name]), "number"];
  const files = records(DATA.files), rejected = records(DATA.rejected);
  const fileColumns = [
    ["File", (file) => file.path], ["Kind", (file) => file.kind ?? NONE], ["Status", (file) => spaced(file.status)],
    count("Loaded", "rows_loaded"), count("Rejected", "rows_rejected"), count("Duplicate", "rows_duplicate"),
  ];
  const rowColumns = [
    ["File", (row) => row.path + (row.sheet ? `, ${row.sheet}` : "")], ["Line", (row) => row.line, "number"],
    ["Reason", (row) => row.reason], ["Content", (row) => row.content.slice(0, 200)],
  ];
  const total = files.reduce((sum, file) => sum + file.rows_rejected, 0);
  const heading = `Rejected rows (${total > rejected.length ? `the first ${rejected.length} of ` : ""}${exactly(total)})`;
  document.getElementById("records").append(element(
    "div", {},
    element("details", { open: files.length <= 10 }, element("summary", {}, `Files (${files.length})`), table(fileColumns, files)),
    total > 0 && element("details", { className: "action" }, element("summary", {}, heading), table(rowColumns, rejected)),
    element("h2", {}, "Notes"),
    findingGroups((_, severity) => severity === "note"),
  ));
}

let fleetScroll = 0;

function route() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  const part = PART_NAMED.get(wanted.get("part")), asset = ASSETS.get(wanted.get("asset"));
  const fleet = document.getElementById("fleet"), sheet = document.getElementById("sheet");
  if (!fleet.hidden) fleetScroll = scrollY;
  fleet.hidden = Boolean(part ?? asset);
  sheet.hidden = !fleet.hidden;
  sheet.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
  if (fleet.hidden) {
    const toolbar = element("div", { className: "toolbar" }, element("a", { href: "#" }, "← The whole fleet"), element("button", { onclick: () => print() }, "Print this sheet"));
    sheet.replaceChildren(element("article", {}, toolbar, part ? partSheet(part) : assetSheet(asset)));
  }
  if (part) draw(sheet.querySelector(".charts"), CHARTS.map((chart) => chart(part)).filter(Boolean));
  scrollTo(0, fleet.hidden ? 0 : fleetScroll);
}

showAttention();
showComing();
showPartTable();
showAssetTable();
showSystems();
showRecords();
addEventListener("hashchange", route);
route();
