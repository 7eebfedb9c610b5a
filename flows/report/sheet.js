// The sheet of one part type, which prints as the attachment to an approval.

const METHODS = {
  likelihood: "most cautious law that fits",
  leaders: "units followed past the resource",
  assumed_shape: "Weibull of the assumed shape",
};
const LIMITS = {
  lower_bound: "the lower bound",
  min_leaders: "the age of the leading units",
  max_extension: "the cap on one extension",
  extension_step: "the size of one step",
  pinned_law: "the law in the settings",
  total_resource: "the total resource",
  biased_fit: "rejected rows that bias the fit",
  no_survivors: "the lack of any survivor",
  looks_like_history: "ages that may be since new",
  outlying_age: "an age in doubt",
};

const PARAMETERS = ["shape", "scale", "mu", "sigma", "nu", "early_share", "early_shape", "early_scale", "middle_shape", "middle_scale", "late_shape", "late_scale"];
const SAID_ELSEWHERE = ["run_to_failure", "renewal_matters", "extrapolation", "leading_modes"];
const CHARTS = [forecastChart, survivalChart, probabilityPlot, hazardChart, modesChart, factorsChart, meanFailuresChart, gammaResidualChart, meanResidualChart, ktiChart, sensitivityChart, wearChart];

function facts(...pairs) {
  return element("dl", { className: "facts" }, pairs.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))));
}

function block(title, ...content) {
  return element("section", {}, element("h3", {}, title), ...content);
}

/** The finding says what is proposed and why, with the leaders' record. The facts add what it leaves out. */
function extensionBlock(part, time, finding) {
  if (part.weighed_resource == null) return;
  const isSaid = finding?.code === "extension_proposed";
  const unlessSaid = (...pairs) => (isSaid ? [] : pairs);
  return block(
    "Extension of the designated resource",
    finding && element("p", {}, finding.message),
    facts(
      ["Resource at this run", time(exactly(part.weighed_resource))],
      [`${part.gamma_percent}% residual life there, estimate`, time(estimate(part.gamma_residual, part))],
      ...unlessSaid([`Its lower bound at ${about(100 * part.confidence)}% confidence`, time(atLeast(part.gamma_residual_lower))]),
      ["Method", METHODS[part.method] + (part.bounding_law ? ` (${lawName(part.bounding_law)})` : "")],
      [`Age that ${part.min_leaders} units have reached`, time(atLeast(part.leader_age))],
      ...unlessSaid(
        ["Proposed resource", part.extension > 0 ? time(exactly(part.proposed_resource)) : "no extension"],
        ["Limited by", LIMITS[part.limited_by]],
        ...(part.survival_shown == null ? [] : [
          [`Leaders that reached ${exactly(part.proposed_resource)}`, exactly(part.leaders_reached)],
          ["Leaders that failed on the way", exactly(part.leaders_failed)],
          ["Survival that they alone prove", `at least ${Math.floor(1000 * part.survival_shown) / 10}%`],
        ]),
        [`Survival from new to ${exactly(part.proposed_resource)}`, part.survival_basis ? `${percent(part.survival_to_proposed)} (${lawName(part.survival_basis)})` : "not known"],
      ),
    ),
  );
}

function ledgerBlock(part) {
  const changes = records(DATA.changes).filter((change) => change.part_type === part.part_type);
  const columns = [
    ["Date", (change) => change.approved_at.slice(0, 10)],
    ["Resource", (change) => `${exactly(change.old_resource)} → ${exactly(change.new_resource)} ${change.unit}`],
    ["By", (change) => change.approved_by],
    ["Reason", (change) => change.reason],
    ["Evidence", (change) => `run ${change.run_id}${change.forced ? `; forced${change.overruled ? `: ${change.overruled}` : ""}` : ""}`],
  ];
  return changes.length > 0 && block("Approvals", table(columns, changes));
}

function fitsBlock(part) {
  const fits = rowsOf("fits", part), bounds = rowsOf("parameter_bounds", part);
  const weights = new Map((["factors", "repairs"].includes(part.law_source) ? [] : rowsOf("law_weights", part)).map(({ law, weight }) => [law, weight]));
  if (fits.every((fit) => fit.status === "too_few_failures")) return;
  const best = Math.min(...fits.map((fit) => fit.aic ?? Infinity));
  const parameters = (fit) => PARAMETERS.filter((name) => fit[name] != null).map((name) => {
    const bound = bounds.find((each) => each.law === fit.law && each.parameter === name);
    const side = (value) => (value == null ? "open" : about(value));
    return `${name} ${about(fit[name])}${bound ? ` (${side(bound.lower_bound)} to ${side(bound.upper_bound)})` : ""}`;
  });
  const columns = [
    ["Law", (fit) => lawName(fit.law)],
    ["Weight", (fit) => (!weights.has(fit.law) ? NONE : weights.get(fit.law) < 0.005 ? "< 1%" : `${Math.round(100 * weights.get(fit.law))}%`), "number"],
    [`Parameters, with ${about(100 * part.confidence)}% bounds`, (fit) => [...parameters(fit), ...(fit.status === "ok" ? [] : [spaced(fit.status)])].join("; ")],
    [`Mean life, ${part.unit}`, (fit) => estimate(fit.mean_life, part), "number"],
    ["AIC above best", (fit) => (fit.aic == null ? NONE : (fit.aic - best).toFixed(1)), "number"],
    ["Test of fit, p", (fit) => (fit.fit_p_value == null ? NONE : fit.fit_p_value < 0.001 ? "< 0.001" : about(fit.fit_p_value, 2)), "number"],
  ];
  fits.sort((a, b) => (weights.get(b.law) ?? -1) - (weights.get(a.law) ?? -1) || (a.aic ?? 1e30) - (b.aic ?? 1e30));
  const isInUse = ["fitted", "pinned", "given"].includes(part.law_source);
  const parametersInUse = PARAMETERS.filter((name) => part[name] != null).map((name) => `${spaced(name)} ${about(part[name])}`);
  return block("Laws", !isInUse && element("p", {}, `In use: ${lawInUse(part)}; ${parametersInUse.join("; ")}. Below are the single laws of all lives together.`), table(columns, fits, (fit) => isInUse && fit.selected));
}

function intervalsBlock(part) {
  const rows = rowsOf("optimal_intervals", part).sort((a, b) => b.model.localeCompare(a.model) || a.check_renews - b.check_renews);
  const columns = [
    ["Model", (row) => row.model],
    ["A check is", (row) => (row.check_renews ? "an overhaul (renewing)" : "a look (ageing)")],
    [`Advised, ${part.unit}`, (row) => about(row.advised_interval), "number"],
    ["Kти there", (row) => nearOne(row.advised_kti), "number"],
    ["Its bounds", (row) => range(row.kti_lower, row.kti_upper, nearOne), "number"],
    ["By the law in use alone", (row) => (row.check_interval == null ? "none finite" : `${estimate(row.check_interval, part)} (Kти ${nearOne(row.kti)})`), "number"],
    ...(part.current_interval ? [[`Kти at the current ${exactly(part.current_interval)}`, (row) => nearOne(row.current_kti), "number"]] : []),
  ];
  return rows.length > 0 && block("Check intervals", table(columns, rows));
}

function unitsBlock(part) {
  const units = rowsOf("units", part);
  const columns = [
    ["Serial", (unit) => unit.serial ?? NONE],
    ["Asset", (unit) => assetLink(unit.asset)],
    ...(units.some((unit) => unit.count > 1) ? [["Units", (unit) => exactly(unit.count), "number"]] : []),
    [`Age, ${part.unit}`, (unit) => about(unit.age, 4), "number"],
    ...(part.repair ? [["Virtual age", (unit) => about(unit.virtual_age), "number"]] : []),
    ...(part.max_repairs == null ? [] : [
      [`Repairs, of ${part.max_repairs}`, (unit) => exactly(unit.repairs), "number"],
      [`${part.gamma_percent}% life with the repairs left`, (unit) => about(unit.resource_gamma_residual, 2), "number"],
    ]),
    ...(part.designated_resource ? [["Resource left", (unit) => timeLeft(unit.resource_left), "number"]] : []),
    ...(units.some((unit) => unit.due_date) ? [["Due", (unit) => unit.due_date ?? NONE, "number"]] : []),
    ...(part.total_resource ? [["Total resource left", (unit) => timeLeft(unit.total_resource_left), "number"]] : []),
    ...(part.calendar_limit_days ? [["Calendar days left", (unit) => timeLeft(unit.calendar_days_left), "number"]] : []),
    [`${part.gamma_percent}% residual life`, (unit) => about(unit.gamma_residual, 2) + (unit.law_source === "own_wear" ? " (own wear)" : ""), "number"],
    ["At least", (unit) => about(unit.gamma_residual_lower, 2), "number"],
    ...(!part.designated_resource ? [] : [
      ["Fails before its resource ends", (unit) => percent(unit.failure_probability), "number"],
      ["At most", (unit) => percent(unit.failure_probability_upper), "number"],
    ]),
  ];
  return units.length > 0 && block("Units nearest their limits", table(columns, units));
}

function partSheet(part) {
  const time = (text) => (text === NONE ? text : `${text} ${part.unit}`);
  // What the whole run lacks may be missing from this one's evidence.
  const mayConcern = ({ part_type, code }) => part_type === part.part_type || (part_type == null && ["file_set_aside", "rows_rejected", "later_records_hidden", "as_of_not_applied"].includes(code));
  const findings = FINDINGS.filter((finding) => mayConcern(finding) && !SAID_ELSEWHERE.includes(finding.code));
  const hasDoubt = part.law != null && part.law_source !== "given";
  const bounded = (name) => time(estimate(part[name], part)) + (hasDoubt ? ` (${range(part[`${name}_lower`], part[`${name}_upper`])})` : "");
  const isProposal = (finding) => ["extension_proposed", "no_extension"].includes(finding.code);
  const others = findings.filter((finding) => !isProposal(finding));
  const blank = "_".repeat(28);
  return [
    element("h2", {}, part.part_type),
    element("ul", { className: "advice" }, part.advice.map((sentence) => element("li", {}, sentence))),
    facts(
      ["Units", exactly(part.units)],
      ["In service", exactly(part.in_service)],
      ["Failures", exactly(part.failures)],
      [part.repair ? "Longest run" : "Oldest unit", time(about(part.oldest_age, 4))],
      ["Law in use", part.law ? lawInUse(part) : "none"],
      [part.repair ? "Mean life to the first failure" : "Mean life", part.mean_life_is_known ? bounded("mean_life") : part.mean_life_lower == null ? meanLife(part) : time(meanLife(part))],
      [`${part.gamma_percent}% life`, bounded("gamma_life")],
      ...(part.designated_resource === part.weighed_resource ? [] : [["Designated resource", time(exactly(part.designated_resource))]]),
    ),
    extensionBlock(part, time, findings.find(isProposal)),
    ledgerBlock(part),
    others.length > 0 && block("Findings", element("ul", {}, others.map((finding) => element("li", { className: finding.severity }, finding.message)))),
    element("div", { className: "charts" }),
    forecastBlock(part),
    modesBlock(part),
    repairsBlock(part),
    fitsBlock(part),
    intervalsBlock(part),
    unitsBlock(part),
    part.weighed_resource != null && element("p", { className: "signature" }, `Resource approved ${blank} Name and signature ${blank} Date ${blank.slice(14)}`),
  ];
}
