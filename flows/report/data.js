// The tables that packing.py put into the page.

const DATA = JSON.parse(document.getElementById("data").textContent);

function records({ columns, rows }) {
  return rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
}

/** One part type's rows of a packed table. Only their bytes are decoded. */
function rowsOf(name, part) {
  const { starts, columns, words } = DATA.drawn[name];
  const [first, last] = [starts[part.index], starts[part.index + 1]];
  const rows = Array.from({ length: last - first }, () => ({}));
  const skipped = Math.floor((4 * first) / 3);
  for (const [column, encoded] of Object.entries(columns)) {
    const text = atob(encoded.slice(4 * skipped, 4 * Math.ceil((4 * last) / 3)));
    const view = new DataView(Uint8Array.from(text, (letter) => letter.charCodeAt(0)).buffer);
    rows.forEach((row, index) => {
      const value = view.getFloat32(4 * (first + index) - 3 * skipped, true);
      row[column] = words[column] ? (words[column][value] ?? null) : Number.isFinite(value) ? value : null;
    });
  }
  return rows;
}
