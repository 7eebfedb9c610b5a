// Starts the page, and shows what its address asks for.

import { dueSoonPage, showDecisions } from "decisions.js";
import { byId, partRecord, unitLink } from "document.js";
import { achievedCharts, showDowntime } from "downtime.js";
import { dueCell, isDueNow } from "due.js";
import { findingsPage, findingText, showFindings, standing } from "findings.js";
import { ledgerBlock, programmesBlock } from "ledger.js";
import { showNews } from "news.js";
import { showOrders, showWorkPlan, workPlanBlock } from "planning.js";
import { ratesChart, reviewPage } from "review.js";
import { clearSearch, startSearch } from "search.js";
import { serialsPage, unitPage } from "units.js";

// The plain scripts cannot import, so they find these among the globals.
Object.assign(globalThis, { dueCell, findingText, isDueNow, ledgerBlock, programmesBlock, ratesChart, standing, unitLink, workPlanBlock });

const FLEET_TITLE = document.title;

/**
 * @param {ListedPart} listed
 * @returns {Promise<Page>}
 */
async function partPage(listed) {
  const part = await partRecord(listed);
  return { title: part.part_type, content: partSheet(part), charts: CHARTS.flatMap((chart) => chart(part) ?? []) };
}

/**
 * @param {number} index
 * @returns {Promise<Page>}
 */
async function assetPage(index) {
  /** @type {Asset} */
  const asset = await sheetData("asset", index);
  return { title: asset.asset, content: assetSheet(asset), charts: achievedCharts(asset.tables.downtime) };
}

/**
 * @param {URLSearchParams} wanted
 * @returns {Promise<Page | undefined>}
 */
async function pageAt(wanted) {
  const serial = wanted.get("unit"), code = wanted.get("findings");
  const part = PART_NAMED.get(wanted.get("part") ?? wanted.get("units") ?? ""), asset = ASSETS.get(wanted.get("asset") ?? "");
  if (serial != null) return part && unitPage(part, serial);
  if (part) return wanted.has("units") ? serialsPage(part) : partPage(part);
  if (asset) return assetPage(asset.index);
  if (code) return findingsPage(code);
  if (wanted.has("review")) return reviewPage();
  return wanted.has("due") ? dueSoonPage() : undefined;
}

/**
 * @param {URLSearchParams} wanted
 * @returns {Page}
 */
function unknownPage(wanted) {
  const title = t("This report has no such page"), name = [...wanted].map(([key, value]) => value || key).join(", ");
  return { title, content: [element("h2", {}, title), element("p", {}, t("The link asks for {name}. It may be from another run. Try the search.", { name }))] };
}

let fleetScroll = 0, latestRoute = 0;

async function route() {
  const thisRoute = ++latestRoute, wanted = new URLSearchParams(location.hash.slice(1));
  const fleet = byId("fleet"), sheet = byId("sheet");
  if (!fleet.hidden) fleetScroll = fleet.classList.contains("searching") ? 0 : scrollY;
  fleet.hidden = location.hash.length > 1;
  sheet.hidden = !fleet.hidden;
  // The previous sheet must not stand under the new address while this one is read.
  sheet.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
  sheet.replaceChildren();
  document.title = FLEET_TITLE;
  scrollTo(0, fleet.hidden ? 0 : fleetScroll);
  if (!fleet.hidden) return;
  clearSearch();
  /** @type {Page} */
  const page = await pageAt(wanted).then((found) => found ?? unknownPage(wanted), () => ({ title: "", content: [unreadable()] }));
  if (thisRoute !== latestRoute) return;
  const toolbar = element("div", { className: "toolbar" }, element("a", { href: "#" }, t("← The whole fleet")), element("button", { onclick: () => print() }, t("Print this sheet")));
  sheet.replaceChildren(element("article", {}, toolbar, page.content));
  document.title = [page.title, FLEET_TITLE].filter(Boolean).join(" · ");
  draw(sheet.querySelector(".charts"), page.charts ?? []);
}

/** Paper cannot be clicked, so the warnings and a sheet's remarks are opened for it. */
function openWarningsForPrint() {
  const closed = [...document.querySelectorAll("details")].filter((details) => !details.open && details.matches("#attention *, .remarks"));
  for (const details of closed) details.open = true;
  addEventListener("afterprint", () => closed.forEach((details) => { details.open = false; }), { once: true });
}

showDecisions();
showFindings();
showComing();
showStores();
showOrders();
showWorkPlan();
showNews();
showPartTable();
showAssetTable();
showDowntime();
showSystems();
showRecords();
showFooter();
startSearch();
addEventListener("beforeprint", openWarningsForPrint);
addEventListener("hashchange", route);
route();
