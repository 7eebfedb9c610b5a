// The search box. It lists units here, and tables.js narrows the tables of part types and assets.

import { aside, byId, SEARCH, unitLink } from "document.js";
import { keyOf, unitsLike } from "serials.js";

/** The search stops at so many units, and shows so many at first. */
const MOST_FOUND = 200, FIRST_FOUND = 10;

/** @type {Column<IndexedUnit>[]} */
const COLUMNS = [
  [t("Serial"), (unit) => unitLink(unit.part_type, unit.serial)],
  [t("Part type"), (unit) => partLink(unit.part_type)],
  [t("Asset"), (unit) => assetLink(unit.asset)],
];

/**
 * @param {IndexedUnit[]} units
 * @param {Content} remark
 */
function show(units, remark) {
  const found = units.length ? [element("h2", {}, t("Units")), pagedTable(COLUMNS, units, FIRST_FOUND)] : [];
  byId("found").replaceChildren(...found, aside(remark));
}

let latestSearch = 0;

async function search() {
  const thisSearch = ++latestSearch, text = SEARCH.value.trim(), key = keyOf(text);
  byId("fleet").classList.toggle("searching", text !== "");
  if (!text) return;
  if (location.hash) location.hash = "";
  /** @param {IndexedUnit} unit */
  const isExact = (unit) => Number(keyOf(unit.serial) === key);
  /** @type {IndexedUnit[]} */
  let found = [];
  let chunksRead = 0;
  show(found, t("Searching…"));
  for await (const units of unitsLike(text)) {
    if (thisSearch !== latestSearch) return;
    found = [...found, ...units].sort((one, other) => isExact(other) - isExact(one));
    // The serial itself may open the second chunk.
    if (++chunksRead > 1 && found.length > MOST_FOUND) return show(found, t("There may be more. Type more of the serial."));
    if (units.length) show(found, t("Searching…"));
    await new Promise((drawn) => setTimeout(drawn));
  }
  if (thisSearch !== latestSearch) return;
  const hasOthers = !byId("parts").hidden || !byId("assets").hidden;
  // The rows stay as they are, so that a click on one is not lost.
  byId("found").lastElementChild?.replaceWith(element("p", {}, !found.length && !hasOthers && t("Nothing matches.")));
}

export function clearSearch() {
  if (!SEARCH.value) return;
  SEARCH.value = "";
  SEARCH.dispatchEvent(new Event("input"));
}

export function startSearch() {
  const searchOrSay = () => search().catch(() => byId("found").replaceChildren(unreadable()));
  SEARCH.addEventListener("input", searchOrSay);
  searchOrSay(); // a browser may keep the text over a reload
}
