// The tables that packing.py put into the page: the front page's at once, and a sheet's when it is opened.

const DATA = JSON.parse(document.getElementById("data").textContent);
const PARSED = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));

function records({ columns, rows }) {
  return rows.map((row) => {
    const record = {};
    columns.forEach((name, index) => { record[name] = row[index]; });
    return record;
  });
}

/** The chunks end the file, so that the front page shows while the browser is still reading them. */
async function inflated(id) {
  if (!document.getElementById(id)?.nextElementSibling) await PARSED;
  const text = atob(document.getElementById(id).textContent), bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Uint8Array(await new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());
}

/** A function from a place in the chunk to the whole record of that owner, with its rows of every table. */
function decodedChunk(bytes) {
  const end = bytes.indexOf(0), head = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))), owners = records(head.owners);
  const planes = bytes.subarray(end + 1), float = new DataView(new ArrayBuffer(4));
  return (place) => {
    const tables = {};
    let offset = 0;
    for (const [name, { starts, columns, words }] of Object.entries(head.tables)) {
      tables[name] = Array.from({ length: starts[place + 1] - starts[place] }, () => ({}));
      for (const column of columns) {
        tables[name].forEach((row, number) => {
          for (let byte = 0; byte < 4; byte++) float.setUint8(byte, planes[(byte * planes.length) / 4 + offset + starts[place] + number]);
          const value = float.getFloat32(0, true);
          row[column] = words[column] ? (words[column][value] ?? null) : Number.isFinite(value) ? value : null;
        });
        offset += starts.at(-1);
      }
    }
    return { ...owners[place], tables };
  };
}

/** The whole record of a "part", an "asset" or a "unit". */
async function sheetData(kind, index, inChunk = DATA.sheets_in_chunk) {
  return decodedChunk(await inflated(`${kind}-chunk-${Math.floor(index / inChunk)}`))(index % inChunk);
}

async function listedChunk(kind, index = 0) {
  return records(JSON.parse(new TextDecoder().decode(await inflated(`${kind}-chunk-${index}`))));
}

const rowsOf = (name, owner) => [...owner.tables[name]];
