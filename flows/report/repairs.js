// Repairs on the sheet of one part type.

function meanFailuresChart(part) {
  const rows = rowsOf("mean_failures", part), ages = column(rows, "age"), shape = "hv";
  if (rows.length < 2) return;
  return {
    title: t("Mean failures of a unit"),
    caption: t("By age since new or since an overhaul, with no law assumed. A curve that bends upwards means that units are getting worse."),
    traces: [
      ...band(boundsName(part), ages, column(rows, "lower_bound"), column(rows, "upper_bound"), BLUE, { shape }),
      line(t("observed"), ages, column(rows, "mean_failures"), INK, { shape, width: 1.6 }),
      ...(part.repair == null ? [] : [...mark(t("resource"), part.designated_resource, RED, "solid"), ...mark(t("overhaul"), part.replacement_advised_age, GREEN, "dash")]),
    ],
    layout: { xaxis: ageAxis(part, { rangemode: "tozero" }), yaxis: { title: { text: t("Failures so far") }, rangemode: "tozero" } },
  };
}

function repairsBlock(part) {
  const fits = rowsOf("repair_fits", part).filter((fit) => fit.status === "ok"), best = Math.min(...column(fits, "aic"));
  const share = (q) => about(Number(q.toFixed(2)));
  const columns = [
    [t("Repair"), (fit) => repairName(fit.model)],
    [t("Share of age left, q"), (fit) => share(fit.q) + (fit.q_lower < fit.q_upper ? ` (${range(fit.q_lower, fit.q_upper, share)})` : ""), "number"],
    [t("Weibull shape"), (fit) => about(fit.shape), "number"],
    [t("Scale, {unit}", part), (fit) => about(fit.scale), "number"],
    [t("AIC above best"), (fit) => fixed(fit.aic - best, 1), "number"],
  ];
  return fits.length > 0 && block(t("Models of repair"), table(columns, fits, (fit) => fit.selected));
}
