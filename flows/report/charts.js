// The charts of one part type. Each function returns a figure's description, or nothing if it has no data.

const BLUE = "#1558a6", ORANGE = "#d0660b", GREEN = "#1b7340", RED = "#b3261e", GREY = "#5b6675", INK = "#1c2430";
const PALETTE = ["#d0660b", "#1b7340", "#8e5bb5", "#2aa1b3", "#c2508b", "#94791a", "#7b8794", "#444"];
const column = (rows, name) => rows.map((row) => row[name]);
/** Plotly reads tags and entities in its labels. */
const inert = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const ageTitle = (part) => inert(t("Age, {unit}", part));
const ageAxis = (part, more) => ({ title: { text: ageTitle(part) }, ...more });
const hazardTitle = (part, per) => inert(t("Failures per {time} {unit}", { time: about(per), unit: part.unit }));

function line(name, x, y, color, style = {}, more = {}) {
  return { name, x, y, mode: "lines", line: { color, width: 2.2, ...style }, ...more };
}

/** The area between two curves. A side with no bound runs off the chart, at `open`. */
function band(name, x, lower, upper, color, { open = null, shape = "linear" } = {}) {
  const kept = x.map((_, index) => index).filter((index) => lower[index] != null && (upper[index] ?? open) != null);
  const edge = (y, more) => ({ x: kept.map((index) => x[index]), y: kept.map((index) => y[index] ?? open), mode: "lines", line: { width: 0, shape }, hoverinfo: "skip", legendgroup: name, ...more });
  return kept.length < 2 ? [] : [edge(lower, { name: `${name}, lower`, showlegend: false }), edge(upper, { name, fill: "tonexty", fillcolor: `${color}24` })];
}

/** The weighted set's bounds on a curve of `lawLines`. */
function lawBand(part, prefix, transform) {
  const rows = rowsOf("bands", part), side = (name) => column(rows, `${prefix}_${name}`).map((value) => (value == null ? null : transform(value)));
  return band(boundsName(part), column(rows, "age"), side("lower"), side("upper"), BLUE);
}

/** A vertical line that has its name in the legend, where labels cannot collide. */
function mark(name, x, color, dash) {
  return x == null ? [] : [line(name, [x, x], [0, 1], color, { width: 1.4, dash }, { yaxis: "y2", hoverinfo: "name+x" })];
}

function logAxis(title, low, high) {
  const decades = Math.log10(high / low), digits = decades > 3.5 ? [1] : decades > 2.2 ? [1, 3] : decades > 1 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7];
  const tickvals = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power += Math.ceil(decades / 8) || 1) {
    tickvals.push(...digits.map((digit) => digit * 10 ** power));
  }
  return { title: { text: title }, type: "log", range: [Math.log10(low), Math.log10(high)], tickvals, ticktext: tickvals.map((value) => about(value)) };
}

/** The greatest age of which the law in use has any evidence. */
function oldestSeen(part) {
  return Math.max(part.law_reach ?? 0, ...(part.law_has_wear ? column(rowsOf("wear", part), "age") : []));
}

function beyondRecords(part, end) {
  const x0 = oldestSeen(part);
  const shape = { type: "rect", x0, x1: end, yref: "paper", y0: 0, y1: 1, fillcolor: "#8a94a322", line: { width: 0 }, layer: "below" };
  return x0 < end ? [shape] : [];
}

/** The law in use, bold; its rivals, thin; and those far behind, only on a click in the legend. */
function lawLines(part, prefix, transform) {
  const curves = rowsOf("curves", part), fits = rowsOf("fits", part);
  const best = Math.min(...fits.map((fit) => fit.aic ?? Infinity));
  const inUse = part.law_is_in_fits ? part.law : "in use";
  const lines = [...fits, { law: "in use" }].flatMap(({ law, aic }, index) => {
    const values = column(curves, `${prefix} ${law}`);
    if (values.every((value) => value == null)) return [];
    const y = values.map((value) => (value == null ? null : transform(value)));
    const shown = law === inUse || aic <= best + (inUse === "in use" && !part.law_has_wear ? 0 : 4) || "legendonly";
    const style = law === inUse ? [BLUE, { width: 2.6 }] : [PALETTE[index], { width: 1.1 }];
    return [line(law === "in use" ? lawInUse(part) : law === "truncated_normal" ? t("tr. normal") : lawName(law), column(curves, "age"), y, ...style, { visible: shown, legendrank: law === inUse ? 1 : 1000 })];
  });
  return { lines, end: curves.at(-1)?.age };
}

const ABOUT_THE_LAW = {
  factors: t("The bold law is of the weakest units in service; the others are of all units."),
  repairs: t("The bold law is of a new unit's first failure; the others are of all runs between failures."),
};

function survivalChart(part) {
  const surviving = (hazard) => 100 * Math.exp(-hazard);
  const { lines, end } = lawLines(part, "H", surviving);
  const steps = rowsOf("observed_survival", part), bands = lawBand(part, "H", surviving);
  if (!lines.length && !steps.length) return;
  if (steps.length) {
    const shown = [...steps, { ...steps.at(-1), age: Math.max(part.oldest_age, steps.at(-1).age) }];
    const y = (name) => shown.map((step) => step[name] && 100 * step[name]), shape = steps.length > 60 ? "linear" : "hv";
    bands.push(...band(t("its band"), column(shown, "age"), y("survival_lower"), y("survival_upper"), GREY, { shape }).map((edge) => ({ ...edge, legendrank: 0.5 })));
    lines.push(line(t("observed"), column(shown, "age"), y("survival"), INK, { shape, width: 1.4 }, { legendrank: 0 }));
  }
  const caption = [
    steps.length ? t("The laws over the Kaplan–Meier or Turnbull curve.") : t("No failure is recorded."),
    steps[0]?.age > 0 && t("Both are for units that reached {age} {unit}, where observation begins.", { age: about(steps[0].age), unit: part.unit }),
    ABOUT_THE_LAW[part.law_source],
    steps.length > 0 && part.checks_may_miss && t("The observed curve has only the failures that were found. The laws also allow for those that were missed."),
    t("The grey strip is beyond the greatest age observed."),
  ];
  return {
    title: t("Survival"),
    caption: caption.filter(Boolean).join(" "),
    traces: [...bands, ...lines],
    layout: { xaxis: ageAxis(part, { range: [0, end] }), yaxis: { title: { text: t("Surviving, %") } }, shapes: beyondRecords(part, end) },
  };
}

function probabilityPlot(part) {
  const steps = rowsOf("observed_survival", part);
  // Each point stands at the middle of its step, so that the last has a place too.
  const points = steps.slice(1).map((step, index) => ({ age: step.age, height: Math.log(-Math.log((step.survival + steps[index].survival) / 2)) }))
    .filter((point) => Number.isFinite(point.height));
  if (points.length < 2) return;
  const { lines, end } = lawLines(part, "H", (hazard) => (hazard > 0 ? Math.log(hazard) : null));
  const shares = [0.0001, 0.001, 0.01, 0.1, 1, 3, 10, 30, 63, 90, 99.9];
  const observed = { name: t("observed"), x: column(points, "age"), y: column(points, "height"), mode: "markers", marker: { color: INK, size: 5 }, legendrank: 0 };
  return {
    title: t("Probability plot"),
    caption: t("On Weibull paper, where a Weibull law is straight. A bend or a knee suggests mixed causes."),
    traces: [...lines, observed].map((trace) => ({ ...trace, hoverinfo: "name+x" })),
    layout: {
      xaxis: logAxis(ageTitle(part), points[0].age / 1.4, end),
      yaxis: {
        title: { text: t("Failed, %") },
        range: [points[0].height - 0.6, points.at(-1).height + 0.6],
        tickvals: shares.map((share) => Math.log(-Math.log(1 - share / 100))),
        ticktext: shares.map(exactly),
      },
    },
  };
}

/** A round span of time in which this hazard gives a readable number of failures. */
const timeFor = (hazard) => (hazard > 0 ? 1000 ** Math.max(0, Math.ceil(-Math.log10(hazard) / 3 - 0.5)) : 1);

function hazardChart(part) {
  const { lines, end } = lawLines(part, "h", (hazard) => hazard);
  if (!lines.length) return;
  // A hazard that is endless at age 0 must not flatten the rest.
  const top = Math.max(...lines.filter((each) => each.visible === true).flatMap((each) => each.y.filter((_, index) => each.x[index] > end / 30)));
  const per = timeFor(top);
  return {
    title: t("Hazard"),
    caption: t("Where laws that fit equally well part ways, the records cannot say which is right."),
    traces: [...lawBand(part, "h", (hazard) => hazard * per), ...lines.map((each) => ({ ...each, y: each.y.map((value) => value && value * per) }))],
    layout: {
      xaxis: ageAxis(part, { range: [0, end] }),
      yaxis: { title: { text: hazardTitle(part, per) }, range: [0, 1.08 * top * per] },
      shapes: beyondRecords(part, end),
    },
  };
}

/** Each has a chart of its own: the mean is often so much longer that it would flatten the other. */
function residualChart(part, name, title, color, more = []) {
  const rows = rowsOf("residual_life", part), oldest = oldestSeen(part);
  if (!rows.length) return;
  // The resource counts real age, so it has no place on an axis of virtual age.
  const isVirtual = part.repair != null && part.q < 1, limits = isVirtual ? [] : [...more, ...mark(t("resource"), part.designated_resource, RED, "solid"), ...mark(t("proposal"), part.extension > 0 ? part.proposed_resource : null, GREEN, "dash")];
  const edge = rows.findLastIndex((row) => row.age <= oldest), end = Math.max(rows.at(-1).age, part.proposed_resource ?? 0);
  const curve = (some, label, ...style) => line(label, column(some, "age"), column(some, name), color, ...style);
  const [lower, upper] = ["lower", "upper"].map((side) => column(rows, `${name}_${side}`));
  const values = [...column(rows, name), ...lower, ...upper, ...more.flatMap((trace) => trace.y)].filter((value) => value > 0);
  const [least, most] = [Math.min(...values), Math.max(...values)], label = inert(t("Residual life, {unit}", part));
  const isWide = most > 12 * least && values.length > 0;
  return {
    title,
    caption: t("Dotted on grey is extrapolation, beyond the greatest age observed. A band that runs off the top has no upper bound."),
    traces: [
      ...(part.law_source === "given" ? [] : band(boundsName(part), column(rows, "age"), lower, upper, color, { open: 10 * most })),
      curve(rows.slice(0, edge + 1), t("estimate")),
      curve(rows.slice(edge), t("extrapolated"), { dash: "dot" }, { showlegend: false }),
      ...limits,
      ...mark(t("greatest age observed"), oldest || null, GREY, "dot"),
    ],
    layout: {
      xaxis: ageAxis(part, { range: [0, end], ...(isVirtual && { title: { text: inert(t("Virtual age, {unit}", part)) } }) }),
      yaxis: isWide ? logAxis(label, Math.max(least, most / 1e5) / 1.3, most * 1.3) : { title: { text: label }, range: [0, 1.08 * most] },
      shapes: beyondRecords(part, end),
    },
  };
}

function gammaResidualChart(part) {
  const bound = { name: t("bound for the extension"), x: [part.weighed_resource], y: [part.gamma_residual_lower], mode: "markers", marker: { color: INK, size: 9, symbol: "triangle-up" } };
  return residualChart(part, "gamma_residual", t("{gamma_percent}% residual life", part), ORANGE, part.weighed_resource ? [bound] : []);
}

/** With a mean life that is only an extrapolation, so is this whole curve. */
const meanResidualChart = (part) => part.mean_life == null ? undefined : residualChart(part, "mean_residual", t("Mean residual life"), BLUE);

/** The curves, the advice and the current interval are all counted alike, so each point lies on its curve. */
function ktiChart(part) {
  const rows = rowsOf("kti_table", part).filter((row) => row.expected_kti != null);
  if (!rows.length) return;
  const kinds = [[0, "ageing", BLUE], [1, "renewing", ORANGE]].map(([renews, kind, color]) => {
    const own = (name) => part[`${kind}_${name}`];
    const advised = { check_interval: own("advised_interval"), expected_kti: own("advised_kti"), kti_lower: own("kti_lower"), kti_upper: own("kti_upper") };
    const current = { check_interval: part.current_interval, expected_kti: own("current_expected_kti") };
    const points = [...rows.filter((row) => row.check_renews === renews), advised, current].filter((point) => point.check_interval != null && point.expected_kti != null);
    return { renews, color, advised, current, points: points.sort((a, b) => a.check_interval - b.check_interval) };
  });
  const curves = kinds.flatMap(({ renews, color, points }) => {
    const x = column(points, "check_interval");
    const bounds = part.law_source === "given" ? [] : band(boundsName(part), x, column(points, "kti_lower"), column(points, "kti_upper"), color);
    return [...bounds.map((edge) => (renews ? { ...edge, showlegend: false } : edge)), line(checkName(renews), x, column(points, "expected_kti"), color)];
  });
  const markers = (name, points, marker) => (points.some((point) => point.check_interval != null) ? [{ name, x: column(points, "check_interval"), y: column(points, "expected_kti"), mode: "markers", marker }] : []);
  const intervals = kinds.flatMap(({ points }) => column(points, "check_interval"));
  const peaks = kinds.map(({ points }) => Math.max(...column(points, "expected_kti")));
  const lowest = kinds.flatMap(({ advised, current }) => [advised.kti_lower, current.expected_kti]);
  const floor = Math.max(0, Math.min(1 - 3 * (1 - Math.min(...peaks)), ...lowest.map((share) => (share ?? 1) * 1.1 - 0.1)));
  return {
    title: t("Kти against the check interval"),
    caption: t("Storage model, over every law that the records allow. A unit leaves at its first limit, so the curves are level beyond it."),
    traces: [
      ...curves,
      ...markers(t("advised"), column(kinds, "advised"), { color: GREEN, size: 10, symbol: "diamond" }),
      ...markers(t("current"), column(kinds, "current"), { color: INK, size: 8, symbol: "circle-open" }),
    ],
    layout: {
      xaxis: logAxis(inert(t("Check interval, {unit}", part)), Math.min(...intervals) / 1.1, Math.max(...intervals) * 1.1),
      yaxis: { title: { text: t("Kти, share of time") }, range: [floor, 1 + (1 - floor) / 30] },
    },
  };
}

function sensitivityChart(part) {
  const rows = rowsOf("kti_sensitivity", part).filter((row) => row.kti != null);
  if (!rows.length) return;
  const traces = ["detection", "repair_time", "scale", "shape"].flatMap((factor, index) => [0, 1].map((renews) => {
    const points = rows.filter((row) => row.factor === factor && row.check_renews === renews).sort((a, b) => a.ratio - b.ratio);
    const text = points.map((point) => inert(t("check every {interval} {unit}", { interval: about(point.check_interval, 2), unit: part.unit })));
    const more = { mode: "lines+markers", marker: { size: 4 }, text, legendgroup: factor, showlegend: !renews };
    return line(inputName(factor), column(points, "ratio"), column(points, "kti"), [BLUE, ...PALETTE][index], { width: 1.6, dash: renews ? "dash" : "solid" }, more);
  }));
  return {
    title: t("Sensitivity of the best Kти"),
    caption: t("By the law in use alone, and with no limit. One input varies at a time. Solid: ageing; dashed: renewing."),
    traces,
    layout: { xaxis: { title: { text: t("Input, as a multiple of today's") }, ticksuffix: "×" }, yaxis: { title: { text: t("Best Kти, share of time") } } },
  };
}

/** One unit: its readings, its path so far, and the band of ages at which it will reach each level. */
function wearTraces(serial, readings, points, color) {
  const past = points.filter((point) => point.age_lower == null), future = points.filter((point) => point.age_lower != null);
  const own = { showlegend: false, legendgroup: serial };
  const outline = [...column(future, "age_lower"), ...column(future, "age_upper").reverse()];
  const levels = [...column(future, "value"), ...column(future, "value").reverse()];
  return [
    line(serial, column(readings, "age"), column(readings, "value"), color, { width: 1 }, { ...own, mode: past.length ? "markers" : "lines+markers", marker: { size: 3, color } }),
    line(serial, column(past, "age"), column(past, "value"), color, { width: 1.2, shape: "spline" }, own),
    line(serial, outline, levels, color, { width: 0 }, { ...own, fill: "toself", fillcolor: `${color}1f`, hoverinfo: "skip" }),
    line(serial, column(future, "age"), column(future, "value"), color, { width: 1.2, dash: "dot" }, own),
  ].filter((trace) => trace.x.length > 0);
}

function wearChart(part) {
  const readings = rowsOf("wear", part), points = rowsOf("wear_paths", part);
  if (!readings.length) return;
  const serials = [...new Set(column(readings, "serial"))];
  const traces = serials.flatMap((serial, index) => {
    const own = (rows) => rows.filter((row) => row.serial === serial);
    return wearTraces(inert(serial), own(readings), own(points), PALETTE[index % (PALETTE.length - 1)]);
  });
  const end = Math.max(...column(readings, "age"), ...column(points, "age_upper"));
  if (part.wear_limit != null) traces.push(line(t("wear limit"), [0, end], [part.wear_limit, part.wear_limit], RED, { dash: "dash" }));
  const shown = tn("The path of {count} unit; larger fleets are sampled.", "The paths of {count} units; larger fleets are sampled.", serials.length);
  return {
    title: t("Wear"),
    caption: points.length ? `${shown} ${t("Points are readings. A dotted line is the path to come, and its band holds 80% of the outcomes.")}` : shown,
    traces,
    layout: { xaxis: ageAxis(part), yaxis: { title: { text: t("Measured value, as recorded") } } },
  };
}

function draw(container, charts) {
  const plots = charts.map(({ title, caption }) => {
    const plot = element("div", { className: "plot" });
    container.append(element("figure", {}, element("h3", {}, title), plot, element("figcaption", {}, caption)));
    return plot;
  });
  const axis = { gridcolor: "#e8ebef", zeroline: false, showline: true, linecolor: "#aab2bd", automargin: true, exponentformat: "none", separatethousands: true, hoverformat: ",.4~r" };
  charts.forEach(({ traces, layout }, index) => {
    const whole = {
      margin: { l: 56, r: 16, t: 26, b: 48 },
      font: { family: "system-ui, sans-serif", size: 12, color: INK },
      separators: DECIMAL_MARK + GROUP_MARK,
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", font: { size: 11 }, entrywidth: 0, tracegroupgap: 0 },
      ...layout,
      xaxis: { ...axis, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
      yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
    };
    Plotly.newPlot(plots[index], traces, whole, { displayModeBar: false, responsive: true, showTips: false });
  });
}

// Paper is narrower than a window, and Plotly does not redraw for it by itself.
for (const [event, size] of [["beforeprint", { width: 560, height: 270 }], ["afterprint", { width: null, height: null, autosize: true }]]) {
  addEventListener(event, () => document.querySelectorAll("main:not([hidden]) .plot").forEach((plot) => Plotly.relayout(plot, size)));
}
