// What to order, and the work plan: on the front page, and on the sheet of one asset.

import { aside, byId, unitLink } from "document.js";
import { deadline, dueCell, isDueNow } from "due.js";

const FIRST_ORDERS = 8, FIRST_TASKS = 10;

const taskName = naming({
  designated_resource: t("Remove: its resource ends"),
  total_resource: t("Remove: its total resource ends"),
  calendar_limit_days: t("Remove: its calendar limit ends"),
  hour_limit: t("Remove: its limit in hours ends"),
  cycle_limit: t("Remove: its limit in cycles ends"),
  calendar_resource_days: t("Remove: its resource in days ends"),
  max_repairs: t("Remove: it has had too many repairs"),
  wear_limit: t("Remove: it is worn to the limit"),
  lapse: t("Remove: an approval lapses"),
  advised_age: t("Replacement is advised"),
  check_interval: t("Check"),
  measurement: t("Measure the wear"),
});

/**
 * @param {Task[]} tasks
 * @returns {Column<Task>[]}
 */
function taskColumns(tasks) {
  /** @type {Column<Task>[]} */
  const columns = [
    [t("Date"), (task) => (task.due_by === "advised_age" && task.due_date && isDueNow(task.due_date) ? t("now") : dueCell(task))],
    [t("At the earliest"), (task) => (task.due_earliest === task.due_date ? NONE : deadline(task.due_earliest))],
    [t("Task"), (task) => taskName(task.due_by)],
    [t("Part type"), (task) => partLink(task.part_type)],
    [t("Position"), (task) => task.position ?? NONE],
    [t("Serial"), (task) => unitLink(task.part_type, task.serial)],
  ];
  if (tasks.some((task) => task.count > 1)) columns.push([t("Units"), (task) => exactly(task.count), "number"]);
  return columns;
}

export function showOrders() {
  const section = byId("orders"), orders = records(DATA.orders);
  section.hidden = !orders.length;
  /** @type {Column<Order>[]} */
  const columns = [
    [t("Part type"), (order) => partLink(order.part_type)],
    [t("To order"), (order) => exactly(order.order_quantity), "number"],
    [t("Order by"), (order) => deadline(order.order_by), "number"],
    [t("Cost"), (order) => exactly(order.order_cost), "number"],
    [t("Spares needed"), (order) => exactly(order.pool_needed), "number"],
    [t("Stock"), (order) => exactly(order.stock), "number"],
    [t("In repair"), (order) => exactly(order.in_repair), "number"],
  ];
  const remark = t("The first order prevents the most shortage for its cost. Orders with no price come last.");
  section.append(aside(remark), pagedTable(columns, orders, FIRST_ORDERS));
}

export function showWorkPlan() {
  const section = byId("work"), tasks = records(DATA.first_tasks), more = DATA.tasks - tasks.length;
  section.hidden = !tasks.length;
  /** @type {Column<Task>[]} */
  const columns = [[t("Asset"), (task) => assetLink(task.asset)], ...taskColumns(tasks)];
  const rest = t("Later tasks: {count}. Each asset's sheet lists all of its own, and the workbook has the whole plan.", { count: more });
  section.append(element("div", {}, pagedTable(columns, tasks, FIRST_TASKS), more > 0 && aside(rest)));
}

/** @param {Asset} asset */
export function workPlanBlock(asset) {
  const tasks = asset.tables.work_plan, title = t("Work plan up to {date}", { date: day(COMING[COMING.length - 1].period_end) });
  return block(title, tasks.length ? table(taskColumns(tasks), tasks) : element("p", {}, t("No task can be dated within this time.")));
}
