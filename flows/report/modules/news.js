// What has changed since the previous run: decisions, files, and the figures that they moved.

import { aside, byId } from "document.js";
import { LEDGER } from "ledger.js";

const FIRST_NEWS = 5;

/** @type {Column<Change>[]} */
const COLUMNS = [
  [t("Part type"), (change) => (PART_NAMED.has(change.part_type) ? partLink(change.part_type) : change.part_type)],
  [t("Figure"), (change) => change.label],
  [t("Before"), (change) => change.before, "number"],
  [t("Now"), (change) => change.now, "number"],
  [t("Moved by"), (change) => change.causes],
];

/** @param {Entry} entry */
function decided(entry) {
  if (entry.kind === "programme") return t("{made_by} sent leaders on to {resource} {unit}.", entry);
  if (!entry.serials.length) return t("{made_by} approved {resource} {unit}.", entry);
  return t("{made_by} approved {resource} {unit} for {serials}.", { ...entry, serials: entry.serials.join(", ") });
}

/** @returns {Content[][]} */
function events() {
  /** @param {number | null} run */
  const isRecent = (run) => run != null && run >= DATA.run.run_id - 1;
  const paths = new Set(records(DATA.files).filter((file) => file.loaded_in === DATA.run.run_id).map((file) => file.path));
  return [
    ...LEDGER.filter((entry) => isRecent(entry.run_id)).map((entry) => aboutPart(entry.part_type, decided(entry))),
    ...LEDGER.filter((entry) => isRecent(entry.revoked_in)).map((entry) =>
      aboutPart(entry.part_type, t("{revoked_by} revoked entry {entry}.", { ...entry, entry: String(entry.entry_id) }))),
    ...(DATA.run.run_id === 1 ? [[t("This is the first run.")]] : [...paths].map((path) => [t("{path} is new or changed.", { path })])),
  ];
}

export function showNews() {
  const { first, count, least } = DATA.changes, changes = records(first), news = events();
  if (!news.length && !count) news.push([t("No file was added or changed, and no decision was recorded.")]);
  const scope = t("An estimate is listed if it moved by over {share}. `fleetlife changes` lists every move, since any run.", { share: percent(least) });
  byId("news").append(element(
    "div", {},
    paged(news, FIRST_NEWS, (some) => element("ul", {}, some.map((event) => element("li", {}, event)))),
    count > 0 && paged(changes, changes.length, (some) => table(COLUMNS, some), { total: count, all: () => listedChunk("changes") }),
    DATA.run.run_id > 1 && aside(scope),
  ));
}
