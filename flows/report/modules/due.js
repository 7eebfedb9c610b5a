// Due dates. A unit that is past a limit has the day of the run as its date, which would hide how late it is.

const TODAY = (COMING[0]?.period_start ?? "").slice(0, 10);

/** @param {string} date */
export const isDueNow = (date) => date.slice(0, 10) <= TODAY;

/**
 * @param {string} limit The name of its setting.
 * @param {string} partType
 */
export function clockOf(limit, partType) {
  const clock = DATA.clock_of_limit[limit];
  return clock ? unitName(clock) : (PART_NAMED.get(partType)?.unit ?? "");
}

/** @param {string} text */
export const late = (text) => element("span", { className: "late" }, text);

/**
 * @param {Due} row
 * @returns {Content}
 */
export function dueCell({ due_date, due_by, past_by, part_type }) {
  if (!due_date) return NONE;
  if (!isDueNow(due_date)) return element("time", {}, day(due_date));
  if (past_by && past_by > 0 && due_by && part_type) return late(t("overdue by {time} {unit}", { time: atMost(past_by), unit: clockOf(due_by, part_type) }));
  return late(due_date.slice(0, 10) < TODAY ? t("overdue since {date}", { date: day(due_date) }) : t("due now"));
}

/** @param {string | null} date */
export const deadline = (date) => dueCell({ due_date: date });
