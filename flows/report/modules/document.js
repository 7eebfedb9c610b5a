// What every page needs: the fixed parts of page.html, addresses, and the records of periods and part types.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found;
}

export const SEARCH = /** @type {HTMLInputElement} */ (byId("search"));

/** @param {Record<string, string>} names */
export const address = (names) => `#${Object.entries(names).map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join("&")}`;

/**
 * @param {string} partType
 * @param {string | null} serial
 * @returns {Content}
 */
export function unitLink(partType, serial) {
  return serial == null ? NONE : element("a", { className: "name", href: address({ unit: serial, part: partType }) }, serial);
}

/** @param {number} period */
export function periodNumbered(period) {
  const found = PERIODS.get(period);
  if (!found) throw new Error(`There is no period ${period}.`);
  return found;
}

/** @param {...(Content | Content[])} content */
export const aside = (...content) => element("p", { className: "aside" }, ...content);

/**
 * A part type with all that its sheet shows.
 * @param {ListedPart} listed
 * @returns {Promise<Part>}
 */
export async function partRecord(listed) {
  /** @type {Part} */
  const part = await sheetData("part", listed.index);
  for (const finding of part.tables.findings) finding.part_type = part.part_type;
  return withUnitName(part);
}
