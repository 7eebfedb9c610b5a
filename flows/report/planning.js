// What to order, and the work plan: on the front page, and on the sheet of one asset.

const ORDERS = records(DATA.orders);
const FIRST_ORDERS = 8, FIRST_TASKS = 10;
const TODAY = (COMING[0]?.period_start ?? "").slice(0, 10);

/** A day that has come, or has passed, is marked. */
const deadline = (date) => element("span", { className: date && date.slice(0, 10) <= TODAY ? "late" : "" }, date ? day(date) : NONE);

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

const taskColumns = (tasks) => [
  [t("Date"), (task) => deadline(task.due_date)],
  [t("At the earliest"), (task) => deadline(task.due_earliest)],
  [t("Task"), (task) => taskName(task.due_by)],
  [t("Part type"), (task) => partLink(task.part_type)],
  [t("Position"), (task) => task.position ?? NONE],
  [t("Serial"), (task) => task.serial ?? NONE],
  ...(tasks.some((task) => task.count > 1) ? [[t("Units"), (task) => exactly(task.count), "number"]] : []),
];

function showOrders() {
  const section = document.getElementById("orders");
  section.hidden = !ORDERS.length;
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
  section.append(element("p", { className: "aside" }, remark), pagedTable(columns, ORDERS, FIRST_ORDERS));
}

function showWorkPlan() {
  const section = document.getElementById("work"), tasks = records(DATA.first_tasks), more = DATA.tasks - tasks.length;
  section.hidden = !tasks.length;
  const columns = [[t("Asset"), (task) => assetLink(task.asset)], ...taskColumns(tasks)];
  const rest = t("Later tasks: {count}. Each asset's sheet lists all of its own, and the workbook has the whole plan.", { count: more });
  section.append(element("div", {}, pagedTable(columns, tasks, FIRST_TASKS), more > 0 && element("p", { className: "aside" }, rest)));
}

function workPlanBlock(asset) {
  const tasks = rowsOf("work_plan", asset);
  return tasks.length > 0 && block(t("Work plan up to {date}", { date: day(COMING.at(-1).period_end) }), table(taskColumns(tasks), tasks));
}
