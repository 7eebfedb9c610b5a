// The part types, numbers as text, and elements. Users' text only ever enters the page as text nodes.

const PARTS = records(DATA.parts).map((part, index) => Object.assign(part, { unit: unitName(part.unit), index }));
const PART_NAMED = new Map(PARTS.map((part) => [part.part_type, part]));

const NONE = "–";

function about(value, digits = 3) {
  if (value == null) return NONE;
  const size = Math.abs(value);
  if (size >= (digits > 4 ? 1e15 : 1e8) || (size > 0 && size < 1e-4)) return scientific(value, digits);
  return significant(value, digits);
}

const exactly = (value) => about(value, 10);

/** A lower bound, which rounding must not raise. */
function atLeast(value, digits = 3) {
  if (value == null) return NONE;
  const step = value > 0 ? 10 ** (Math.floor(Math.log10(value)) - digits + 1) : 1;
  return about(Math.floor(value / step + 1e-9) * step, digits);
}

/** How far a unit is past a limit, which rounding must not lower. The slack is that of a 32-bit float. */
function atMost(value, digits = 3) {
  if (!(value > 0)) return about(value);
  const step = 10 ** (Math.floor(Math.log10(value)) - digits + 1);
  return about(Math.ceil((value / step) * (1 - 2e-7)) * step, digits);
}

/** An advised age or interval, which rounding must not take past the resource. The slack is that of a 32-bit float. */
function withinResource(age, part) {
  return age > 0.9999999 * (part.designated_resource ?? Infinity) ? exactly(part.designated_resource) : atLeast(age);
}

/** An upper bound on a probability, which rounding must not lower. The slack is that of a 32-bit float. */
function percentAtMost(share) {
  if (!(share > 0) || share > 0.999) return percent(share);
  const step = share > 0.95 ? 0.001 : 10 ** (Math.floor(Math.log10(share)) - 1);
  return percent(Math.ceil(share / step - 1e-5) * step);
}

/** What a part type's bounds are called. */
const boundsName = (part) => t("{confidence}% bounds", { confidence: about(100 * part.confidence) });

/** An estimate, to the digits that the part type's failures support. */
const estimate = (value, part) => about(value, part.failures >= 100 ? 3 : 2);

/** Two bounds. Where the records set none, it says so. */
function range(lower, upper, shown = upper == null ? atLeast : (value) => about(value, upper > 1.5 * lower ? 2 : 3)) {
  if (lower == null) return t("no bounds");
  return upper == null ? t("over {lower}", { lower: shown(lower) }) : t("{lower} to {upper}", { lower: shown(lower), upper: shown(upper) });
}

/** One number, or a range where it is barely known. */
function meanLife(part) {
  if (part.law == null) return NONE;
  if (part.mean_life_is_known) return estimate(part.mean_life, part);
  return part.mean_life_lower == null ? t("not known") : range(part.mean_life_lower, part.mean_life_upper);
}

/** A share near 1, with two digits of what it lacks. */
function nearOne(share) {
  return share == null ? NONE : fixed(share, Math.min(6, Math.max(2, 1 - Math.floor(Math.log10(1 - share)))));
}

function percent(share) {
  if (share == null) return NONE;
  return share > 0.999 && share < 1 ? t("over {lower}", { lower: `${about(99.9)}%` }) : `${about(100 * share, share > 0.95 ? 3 : 2)}%`;
}

function withError(value, error) {
  const decimals = error > 0 ? Math.min(10, Math.max(0, -Math.floor(Math.log10(error)))) : 4;
  return `${fixed(value, decimals)} ± ${fixed(error, decimals)}`;
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

const unreadable = () => element("p", { className: "late" }, t("This sheet cannot be read. The file may be damaged or copied in part, or the browser may be too old."));
const partLink = (name) => element("a", { className: "name", href: `#part=${encodeURIComponent(name)}` }, name);

/** The heading of a γ-percent figure, and its cell. Where the rows differ in γ, each cell gives its own. */
function gammaColumn(rows, heading, value, format, gammaOf = (row) => row.gamma_percent) {
  const gammas = new Set(rows.map(gammaOf)), isShared = gammas.size === 1;
  const cell = (row) => format(row[value], row) + (isShared || row[value] == null ? "" : ` (γ = ${exactly(gammaOf(row))})`);
  return [heading(isShared ? exactly([...gammas][0]) : "γ"), cell, "number", (row) => row[value]];
}
