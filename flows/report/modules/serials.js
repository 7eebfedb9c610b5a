// The index of serials. It is sorted, so a serial that is typed from its start is in the first chunk that is read.

/**
 * Letters and digits alone, as dashes and slashes are written in many ways.
 * @param {string} text
 */
const bare = (text) => folded(text.normalize()).replace(/[^\p{L}\p{N}]/gu, "");

/**
 * As data/warehouse/report_units.py sorts the index.
 * @param {string} text
 */
export const keyOf = (text) => bare(text).replace(/(^|\D)0+(\d)/g, "$1$2");

/**
 * The numbers of all chunks, from the first that may have this key.
 * @param {string} key
 * @param {string[]} firstKeys
 */
export function chunksFrom(key, firstKeys) {
  const start = Math.max(firstKeys.findLastIndex((first) => first < key), 0);
  return firstKeys.map((_, step) => (start + step) % firstKeys.length);
}

/**
 * The units whose serials contain this text, a chunk of the index at a time. Leading zeros may be left out, or added.
 * @param {string} text
 * @returns {AsyncGenerator<IndexedUnit[]>}
 */
export async function* unitsLike(text) {
  const needle = bare(text), key = keyOf(text);
  /** @param {IndexedUnit} unit */
  const matches = ({ serial }) => (needle ? bare(serial).includes(needle) || keyOf(serial) === key : serial.includes(text));
  for (const number of chunksFrom(key, DATA.first_keys)) {
    /** @type {IndexedUnit[]} */
    const units = await listedChunk("serials", number);
    yield units.filter(matches);
  }
}

/**
 * @param {string} partType
 * @param {string} serial
 */
export async function findUnit(partType, serial) {
  for await (const units of unitsLike(serial)) {
    const found = units.find((unit) => unit.part_type === partType && unit.serial === serial);
    if (found) return found;
  }
  return undefined;
}
