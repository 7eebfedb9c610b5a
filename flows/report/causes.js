// Modes and factors on the sheet of one part type.

function modesChart(part) {
  const rows = rowsOf("modes", part).filter((row) => row.hazard > 0);
  if (!rows.length) return;
  const top = Math.max(...column(rows, "hazard")), per = timeFor(top), modes = [...new Set(column(rows, "failure_mode"))];
  const curves = modes.map((mode) => rows.filter((row) => row.failure_mode === mode));
  const lowestLead = Math.min(...curves[0].map(({ age }) => Math.max(...column(rows.filter((row) => row.age === age), "hazard"))));
  return {
    title: t("Hazard by failure mode"),
    caption: t("Each mode's Weibull. The highest curve at an age is the likeliest way to fail there."),
    traces: curves.map((curve, index) => line(inert(modeName(modes[index])), column(curve, "age"), curve.map((row) => row.hazard * per), [BLUE, ...PALETTE][index % 9])),
    layout: { xaxis: ageAxis(part), yaxis: logAxis(hazardTitle(part, per), (lowestLead * per) / 10, 1.3 * top * per) },
  };
}

function factorsChart(part) {
  const rows = rowsOf("factor_effects", part).filter((row) => (row.life_ratio ?? row.lower_bound ?? row.upper_bound) > 0);
  if (!rows.length) return;
  const mattering = new Set(rowsOf("factor_tests", part).filter((test) => test.matters).map((test) => test.factor));
  const ends = [1, ...rows.flatMap((row) => [row.life_ratio, row.lower_bound, row.upper_bound]).filter((ratio) => ratio > 0)];
  const [low, high] = [Math.min(...ends) / 1.15, Math.max(...ends) * 1.15];
  const traces = rows.flatMap((row, index) => {
    const color = mattering.has(row.factor) ? BLUE : GREY, more = { showlegend: false, hoverinfo: "x" };
    const span = row.is_reference ? [] : [line(t("bounds"), [row.lower_bound ?? low, row.upper_bound ?? high], [index, index], color, {}, more)];
    return [...span, { name: t("estimate"), x: [row.life_ratio], y: [index], mode: "markers", marker: { color, size: 9, symbol: row.is_reference ? "circle-open" : "circle" }, ...more }];
  });
  const labels = rows.map((row) => inert(row.level == null ? t("{factor}, per unit", row) : `${row.factor} ${levelName(row.level)}`));
  return {
    title: t("Life by factor"),
    caption: t("With {confidence}% bounds; the open circle is the reference. Grey factors are not shown to matter.", { confidence: about(100 * part.confidence) }),
    traces,
    layout: {
      xaxis: logAxis(t("Life, as a multiple of the reference's"), low, high),
      yaxis: { tickvals: rows.map((_, index) => index), ticktext: labels, range: [rows.length - 0.4, -0.6] },
      shapes: [{ type: "line", x0: 1, x1: 1, yref: "paper", y0: 0, y1: 1, line: { color: GREY, width: 1, dash: "dot" } }],
    },
  };
}

function modesBlock(part) {
  const modes = rowsOf("mode_gains", part).sort((a, b) => b.failures - a.failures);
  const times = (gain) => (gain == null ? NONE : `× ${about(gain)}`);
  const columns = [
    [t("Mode"), (mode) => modeName(mode.failure_mode)],
    [t("Failures"), (mode) => exactly(mode.failures), "number"],
    [t("Likeliest at ages, {unit}", part), (mode) => (mode.leads_from == null ? NONE : t("{lower} to {upper}", { lower: about(mode.leads_from, 2), upper: about(mode.leads_until, 2) })), "number"],
    [t("{gamma_percent}% life without it", part), (mode) => times(mode.gamma_life_gain), "number"],
    [t("Mean service without it, within the ages seen"), (mode) => times(mode.service_gain), "number"],
  ];
  return modes.length > 0 && block(t("Failure modes"), table(columns, modes));
}
