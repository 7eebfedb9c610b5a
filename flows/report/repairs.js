// Repairs on the sheet of one part type.

const REPAIR_NAMES = { full: "full (as new)", minimal: "minimal (as old)", kijima_1: "Kijima I", kijima_2: "Kijima II" };

function meanFailuresChart(part) {
  const rows = rowsOf("mean_failures", part), ages = column(rows, "age"), shape = "hv";
  if (rows.length < 2) return;
  return {
    title: "Mean failures of a unit",
    caption: "By age since new or since an overhaul, with no law assumed. A curve that bends upwards means that units are getting worse.",
    traces: [
      ...band(`${about(100 * part.confidence)}% bounds`, ages, column(rows, "lower_bound"), column(rows, "upper_bound"), BLUE, { shape }),
      line("observed", ages, column(rows, "mean_failures"), INK, { shape, width: 1.6 }),
      ...(part.repair == null ? [] : [...mark("resource", part.designated_resource, RED, "solid"), ...mark("overhaul", part.replacement_advised_age, GREEN, "dash")]),
    ],
    layout: { xaxis: ageAxis(part, { rangemode: "tozero" }), yaxis: { title: { text: "Failures so far" }, rangemode: "tozero" } },
  };
}

function repairsBlock(part) {
  const fits = rowsOf("repair_fits", part).filter((fit) => fit.status === "ok"), best = Math.min(...column(fits, "aic"));
  const share = (q) => String(Number(q.toFixed(2)));
  const columns = [
    ["Repair", (fit) => REPAIR_NAMES[fit.model]],
    ["Share of age left, q", (fit) => share(fit.q) + (fit.q_lower < fit.q_upper ? ` (${range(fit.q_lower, fit.q_upper, share)})` : ""), "number"],
    ["Weibull shape", (fit) => about(fit.shape), "number"],
    [`Scale, ${part.unit}`, (fit) => about(fit.scale), "number"],
    ["AIC above best", (fit) => (fit.aic - best).toFixed(1), "number"],
  ];
  return fits.length > 0 && block("Models of repair", table(columns, fits, (fit) => fit.selected));
}
