// The sheet of one part type, which prints as the attachment to an approval.

const SAID_ELSEWHERE = ["run_to_failure", "renewal_matters", "extrapolation", "leading_modes"];
const CHARTS = [forecastChart, (part) => ratesChart(part), survivalChart, probabilityPlot, hazardChart, modesChart, factorsChart, meanFailuresChart, gammaResidualChart, meanResidualChart, ktiChart, sensitivityChart, wearChart];

function facts(...pairs) {
  return element("dl", { className: "facts" }, pairs.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))));
}

function block(title, ...content) {
  return element("section", {}, element("h3", {}, title), ...content);
}

const recordPlace = ({ path, sheet, line }) =>
  (sheet == null ? t("{path}, line {line}", { path, line: String(line) }) : t("{path}, sheet {sheet}, line {line}", { path, sheet, line: String(line) }));

/** The finding says what is proposed and why, with the leaders' record. The facts add what it leaves out. */
function extensionBlock(part, time, finding) {
  if (part.weighed_resource == null) return;
  const isSaid = finding?.code === "extension_proposed";
  const unlessSaid = (...pairs) => (isSaid ? [] : pairs);
  return block(
    t("Extension of the designated resource"),
    finding && element("p", {}, findingText(finding)),
    part.weakest_level != null && element("p", {}, t("The figures below count only the units with {level}.", { level: part.weakest_level })),
    facts(
      [t("Resource at this run"), time(exactly(part.weighed_resource))],
      [t("{gamma_percent}% residual life there, estimate", part), time(estimate(part.gamma_residual, part))],
      ...unlessSaid([t("Its lower bound at {confidence}% confidence", { confidence: about(100 * part.confidence) }), time(atLeast(part.gamma_residual_lower))]),
      [t("Method"), methodName(part.method) + (part.bounding_law ? ` (${lawName(part.bounding_law)})` : "")],
      [tn("Age that {count} unit has reached", "Age that {count} units have reached", part.min_leaders), time(atLeast(part.leader_age))],
      ...unlessSaid(
        [t("Proposed resource"), part.extension > 0 ? time(exactly(part.proposed_resource)) : t("no extension")],
        [t("Limited by"), limitName(part.limited_by)],
        ...(part.survival_shown == null ? [] : [
          [t("Leaders that reached {proposed_resource}", part), exactly(part.leaders_reached)],
          [t("Leaders that failed on the way"), exactly(part.leaders_failed)],
          [t("Survival that they alone prove"), t("at least {percent}%", { percent: Math.floor(1000 * part.survival_shown) / 10 })],
        ]),
        [t("Survival from new to {proposed_resource}", part), part.survival_basis ? `${percent(part.survival_to_proposed)} (${lawName(part.survival_basis)})` : t("not known")],
      ),
    ),
    leadersList(part),
  );
}

/** The units behind a proposal, each with the line to check it against. The list is printed if it has been opened. */
function leadersList(part) {
  const leaders = rowsOf("leaders", part);
  if (leaders.length === 0) return;
  const columns = [
    [t("Serial"), (leader) => unitLink(part.part_type, leader.serial)],
    [t("Asset"), (leader) => leader.asset ?? NONE],
    ...(leaders.some((leader) => leader.lot != null) ? [[t("Lot"), (leader) => leader.lot ?? NONE]] : []),
    ...(leaders.some((leader) => leader.count > 1) ? [[t("Units"), (leader) => exactly(leader.count), "number"]] : []),
    ...(leaders.some((leader) => leader.entry_age > 0) ? [[t("Watched from"), (leader) => about(leader.entry_age, 4), "number"]] : []),
    [t("Seen working at, {unit}", part), (leader) => atLeast(leader.seen_working_age * 1.0000001, 4), "number"],
    [t("Failed by"), (leader) => about(leader.failed_by, 4), "number"],
    ...(leaders.some((leader) => leader.no_fault_removals > 0)
      ? [[t("Removals with no fault found"), (leader) => exactly(leader.no_fault_removals), "number"]] : []),
    [t("Record"), recordPlace],
  ];
  const total = leaders[0].rows;
  const rest = t("Showing {shown} of {total}. The exported workbook lists them all.", { shown: leaders.length, total });
  const heading = element("summary", {}, t("The leaders, and where each is recorded"));
  return element("details", {}, heading, table(columns, leaders), total > leaders.length && element("p", {}, rest));
}

function fitsBlock(part) {
  const fits = rowsOf("fits", part), bounds = rowsOf("parameter_bounds", part);
  const weights = new Map((["factors", "repairs"].includes(part.law_source) ? [] : rowsOf("law_weights", part)).map(({ law, weight }) => [law, weight]));
  if (fits.every((fit) => fit.status === "too_few_failures")) return;
  const best = Math.min(...fits.map((fit) => fit.aic ?? Infinity));
  const parameters = (fit) => Object.keys(PARAMETERS).filter((name) => fit[name] != null).map((name) => {
    const bound = bounds.find((each) => each.law === fit.law && each.parameter === name);
    const side = (value) => (value == null ? t("open") : about(value)), value = `${PARAMETERS[name]} ${about(fit[name])}`;
    if (!bound) return value;
    const sides = t("{lower} to {upper}", { lower: side(bound.lower_bound), upper: side(bound.upper_bound) });
    return `${value} (${sides})`;
  });
  const columns = [
    [t("Law"), (fit) => lawName(fit.law)],
    [t("Weight"), (fit) => (!weights.has(fit.law) ? NONE : weights.get(fit.law) < 0.005 ? "< 1%" : `${Math.round(100 * weights.get(fit.law))}%`), "number"],
    [t("Parameters, with {confidence}% bounds", { confidence: about(100 * part.confidence) }), (fit) => [...parameters(fit), ...(fit.status === "ok" ? [] : [fitStatus(fit.status)])].join("; ")],
    [t("Mean life, {unit}", part), (fit) => (fit.status !== "given" && fit.mean_life >= part.longest_mean_life ? t("not known") : estimate(fit.mean_life, part)), "number"],
    [t("AIC above best"), (fit) => (fit.aic == null ? NONE : fixed(fit.aic - best, 1)), "number"],
    [t("Test of fit, p"), (fit) => (fit.fit_p_value == null ? NONE : fit.fit_p_value < 0.001 ? `< ${about(0.001)}` : about(fit.fit_p_value, 2)), "number"],
  ];
  fits.sort((a, b) => (weights.get(b.law) ?? -1) - (weights.get(a.law) ?? -1) || (a.aic ?? 1e30) - (b.aic ?? 1e30));
  const isInUse = part.law_is_in_fits;
  const parametersInUse = Object.keys(PARAMETERS).filter((name) => part[name] != null).map((name) => `${PARAMETERS[name]} ${about(part[name])}`);
  const inUse = t("In use: {law}; {parameters}. Below are the single laws of all lives together.", { law: lawInUse(part), parameters: parametersInUse.join("; ") });
  return block(t("Laws"), !isInUse && element("p", {}, inUse), table(columns, fits, (fit) => isInUse && fit.selected));
}

function intervalsBlock(part) {
  const rows = rowsOf("optimal_intervals", part).sort((a, b) => b.model.localeCompare(a.model) || a.check_renews - b.check_renews);
  const columns = [
    [t("Model"), (row) => modelName(row.model)],
    [t("A check is"), (row) => checkName(row.check_renews)],
    [t("Advised, {unit}", part), (row) => (row.advised_interval == null && row.advised_kti != null ? t("no checks") : withinResource(row.advised_interval, part)), "number"],
    [t("Kти there"), (row) => nearOne(row.advised_kti), "number"],
    [t("Its bounds"), (row) => range(row.kti_lower, row.kti_upper, nearOne), "number"],
    ...(part.current_interval ? [[t("Kти at the current {current_interval}", part), (row) => nearOne(row.current_expected_kti), "number"]] : []),
    [t("By the law in use alone, with no limit"), (row) => (row.check_interval == null ? t("none finite") : t("{interval} (Kти {kti})", { interval: estimate(row.check_interval, part), kti: nearOne(row.kti) })), "number"],
  ];
  return rows.length > 0 && block(t("Check intervals"), table(columns, rows));
}

function unitsBlock(part) {
  const units = rowsOf("units", part);
  const residual = (unit) => (unit.law_source === "own_wear" ? t("{life} (own wear)", { life: about(unit.gamma_residual, 2) }) : about(unit.gamma_residual, 2));
  const columns = [
    [t("Serial"), (unit) => unitLink(part.part_type, unit.serial)],
    [t("Asset"), (unit) => assetLink(unit.asset)],
    ...(units.some((unit) => unit.count > 1) ? [[t("Units"), (unit) => exactly(unit.count), "number"]] : []),
    [t("Age, {unit}", part), (unit) => about(unit.age, 4), "number"],
    ...(part.repair ? [[t("Virtual age"), (unit) => about(unit.virtual_age), "number"]] : []),
    ...(part.max_repairs == null ? [] : [
      [t("Repairs, of {max_repairs}", part), (unit) => exactly(unit.repairs), "number"],
      [t("{gamma_percent}% life with the repairs left", part), (unit) => about(unit.resource_gamma_residual, 2), "number"],
    ]),
    ...(units.some((unit) => unit.resource !== (part.designated_resource && Math.fround(part.designated_resource))) ? [[t("Resource"), (unit) => about(unit.resource, 6), "number"]] : []),
    ...(part.designated_resource ? [[t("Resource left"), (unit) => timeLeft(unit.resource_left), "number"]] : []),
    ...(units.some((unit) => unit.due_date) ? [[t("Due"), (unit) => dueCell({ ...unit, part_type: part.part_type }), "number"]] : []),
    ...(part.total_resource ? [[t("Total resource left"), (unit) => timeLeft(unit.total_resource_left), "number"]] : []),
    ...(part.calendar_limit_days ? [[t("Calendar days left"), (unit) => timeLeft(unit.calendar_days_left), "number"]] : []),
    ...(part.hour_limit ? [[t("Hours left"), (unit) => timeLeft(unit.hours_left), "number"]] : []),
    ...(part.cycle_limit ? [[t("Cycles left"), (unit) => timeLeft(unit.cycles_left), "number"]] : []),
    ...(part.calendar_resource_days ? [[t("Days of resource left"), (unit) => timeLeft(unit.calendar_resource_days_left), "number"]] : []),
    ...(units.some((unit) => unit.next_check) ? [[t("Next check"), (unit) => (unit.next_check ? day(unit.next_check) : NONE), "number"]] : []),
    ...(units.some((unit) => unit.measure_within != null) ? [[t("Measure within"), (unit) => timeLeft(unit.measure_within), "number"]] : []),
    ...(units.some((unit) => unit.failed_already > 0) ? [[t("Failed already"), (unit) => percent(unit.failed_already), "number"]] : []),
    [t("{gamma_percent}% residual life", part), residual, "number"],
    [t("At least"), (unit) => atLeast(unit.gamma_residual_lower, 2), "number"],
    ...(!part.designated_resource ? [] : [
      [t("Fails before its resource ends"), (unit) => percent(unit.failure_probability), "number"],
      [t("At most"), (unit) => percentAtMost(unit.failure_probability_upper), "number"],
    ]),
  ];
  const total = (rows) => rows.reduce((sum, unit) => sum + unit.count, 0);
  const counts = { shown: total(units), total: part.units_followed, due: part.units_due_now - total(units.filter((unit) => unit.is_due)) };
  const rest = element(
    "p", { className: "aside" },
    units.length > 0 && counts.shown < counts.total && t("Showing {shown} of the {total} units in service.", counts), " ",
    counts.due > 0 && element("span", { className: "late" }, t("Further units that are due now, and have neither serial nor asset: {due}. The exported workbook lists them.", counts)), " ",
    part.serials > 0 && element("a", { href: `#units=${encodeURIComponent(part.part_type)}` }, t("All serials ({serials})", part)),
  );
  return (units.length > 0 || part.serials > 0) && block(units.length ? t("Units nearest their limits") : t("Units"), units.length > 0 && pagedTable(columns, units, MOST_ON_SHEET), rest);
}

function partSheet(part) {
  const time = (text) => (text === NONE ? text : `${text} ${part.unit}`);
  const findings = [...rowsOf("findings", part), ...records(DATA.fleet_findings)]
    .filter((finding) => !SAID_ELSEWHERE.includes(finding.code)).sort((a, b) => a.rank - b.rank);
  const hasDoubt = part.law != null && part.law_source !== "given";
  const bounded = (name) => time(estimate(part[name], part)) + (hasDoubt ? ` (${range(part[`${name}_lower`], part[`${name}_upper`])})` : "");
  const isProposal = (finding) => ["extension_proposed", "no_extension"].includes(finding.code);
  const others = findings.filter((finding) => !isProposal(finding) && !finding.is_remark);
  const remarks = findings.filter((finding) => !isProposal(finding) && finding.is_remark);
  const listOf = (some) => element("ul", {}, some.map((finding) => element("li", { className: finding.severity }, findingText(finding), standing(finding))));
  const blanks = [t("Resource approved"), t("Name and signature"), t("Date")].map((label) => element("span", {}, label));
  return [
    element("h2", {}, part.part_type),
    element("ul", { className: "advice" }, part.advice.map((sentence) => element("li", {}, sentence))),
    facts(
      [t("Units"), exactly(part.units)],
      [t("In service"), exactly(part.in_service)],
      [t("Failures"), exactly(part.failures)],
      ...(part.oldest_in_service == null ? [] : [[t("Oldest unit in service"), time(about(part.oldest_in_service, 4))]]),
      [part.repair ? t("Longest run") : part.fitted_to_checks ? t("Greatest age at a check") : t("Greatest age observed"), time(about(part.oldest_age, 4))],
      [t("Law in use"), part.law ? lawInUse(part) : t("no law")],
      [part.repair ? t("Mean life to the first failure") : t("Mean life"), part.mean_life_is_known ? bounded("mean_life") : part.mean_life_lower == null ? meanLife(part) : time(meanLife(part))],
      [t("{gamma_percent}% life", part), bounded("gamma_life")],
      ...(part.designated_resource === part.weighed_resource ? [] : [[t("Designated resource"), time(exactly(part.designated_resource))]]),
    ),
    extensionBlock(part, time, findings.find(isProposal)),
    programmesBlock(part),
    ledgerBlock(part),
    others.length > 0 && block(t("Findings"), listOf(others)),
    remarks.length > 0 && element("details", { className: "remarks" }, element("summary", {}, t("Remarks on fitting and settings"), ` (${remarks.length})`), listOf(remarks)),
    element("div", { className: "charts" }),
    forecastBlock(part),
    modesBlock(part),
    repairsBlock(part),
    fitsBlock(part),
    intervalsBlock(part),
    unitsBlock(part),
    part.weighed_resource != null && element("p", { className: "signature" }, element("strong", {}, part.part_type), blanks),
  ];
}
