// The records that contents.py puts into the page. A table has more columns than are declared: these are the ones that
// modules read. Dates and moments are ISO text.

/** A table as packing.py lists it. `Row` is what `records` makes of each row. */
interface Listed<Row> { columns: (keyof Row)[]; rows: unknown[][] }

interface Finding {
  part_type: string | null; code: string; severity: string; first_run: number | null; rank: number;
  /** With `DATA.serial_marks` around each serial. */
  message: string;
  subject: string; units: number | null; deadline: string | null;
}

/** A code of findings. */
interface Kind {
  code: string; severity: string; meaning: string; decision: string | null;
  is_overdue: boolean; is_remark: boolean; count: number;
  /** The latest `first_run` among them. */
  last_new_in: number;
}

interface DueSoon { part_type: string; units: number; deadline: string; serial: string | null }
interface Change { part_type: string; label: string; before: string; now: string; causes: string }
interface Period { period: number; period_start: string; period_end: string }

/** What says when something is due. */
interface Due { due_date: string | null; due_by?: string | null; past_by?: number | null; part_type?: string }

interface Task extends Due {
  part_type: string; asset: string | null; position: string | null; serial: string | null; count: number;
  due_by: string; due_earliest: string | null;
}

interface Order {
  part_type: string; order_quantity: number; order_by: string | null; order_cost: number | null;
  pool_needed: number; stock: number; in_repair: number | null;
}

/** An approval or a programme, with its revocation. */
interface Entry {
  entry_id: number; run_id: number; part_type: string; kind: string; status: string; serials: string[];
  resource: number; old_resource: number | null; unit: string; ends_on: string | null;
  made_by: string; made_at: string; reason: string; forced: boolean; note: string | null; evidence: string | null;
  revoked_by: string | null; revoked_for: string; revoked_at: string; revoked_in: number | null;
}

interface Programme {
  entry_id: number; part_type: string; target: number; leaders: number; reached: number; on_the_way: number;
  failed: number; allowed_failures: number; status: string; end_date: string | null;
}

interface Downtime {
  kti: number | null; availability: number | null; maintenance_hours: number; repair_hours: number; waiting_hours: number;
}
interface DowntimeInPeriod extends Downtime { period: number }
interface DowntimeOfAsset extends Downtime { asset: string }

interface Rate { period: number; rate: number; rate_lower: number; rate_upper: number; alert_level: number | null; is_alert: number | boolean }

/** The latest period of a part type or of a group. */
interface Reviewed extends Rate {
  part_type?: string; group: string | null; unit: string; clock?: string; confidence?: number;
  service: number; removals: number; failures: number; usual_rate: number | null;
  mtbur: number | null; mtbf: number | null; no_fault_share: number | null; recent: string;
}

interface RepeatedNoFault { part_type: string; serial: string; removals: number; asset: string | null }

interface ListedPart { part_type: string; unit: string; index: number; gamma_percent: number }

interface Part extends ListedPart {
  repair: string | null; confidence: number; serials: number | null; first_unit: number | null;
  total_resource: number | null; calendar_limit_days: number | null; hour_limit: number | null; cycle_limit: number | null;
  calendar_resource_days: number | null; max_repairs: number | null;
  tables: { findings: Finding[]; rates: Rate[] };
}

interface Asset { asset: string; tables: { work_plan: Task[]; downtime: DowntimeInPeriod[] } }

/** A row of unit_outlook. */
interface Outlook extends Due {
  asset: string | null; position: string | null; count: number; age: number; total_age: number | null; repairs: number | null;
  seen_working_age: number | null; resource: number | null; resource_left: number | null; total_resource_left: number | null;
  calendar_days_left: number | null; hours_left: number | null; cycles_left: number | null; calendar_resource_days_left: number | null;
  due_earliest: string | null; next_check: string | null; next_measurement: string | null;
  gamma_residual: number | null; gamma_residual_lower: number | null; failed_already: number | null;
  failure_probability: number | null; failure_probability_upper: number | null;
}

interface Recorded { path: string; sheet: string | null; line: number }

interface Life extends Recorded {
  asset: string | null; entry_age: number; age: number; age_upper: number | null; failed: number; in_service: number;
  failure_mode: string | null; lot: string | null; no_fault_removals: number | null; ended_at: string | null;
}

interface UnitEvent extends Recorded {
  date: string; event: string; asset: string | null; position: string | null; age: number | null; failure_mode: string | null;
}

/** A unit that is fitted to another, as a pump is to an engine. */
interface Carried { carried_type: string; carried_serial: string | null; position: string | null }

interface Unit { part_type: string; serial: string; tables: { outlook: Outlook[]; lives: Life[]; events: UnitEvent[]; carried: Carried[] } }

/** A row of the index of serials. */
interface IndexedUnit { serial: string; part_type: string; asset: string | null; number: number }

declare const DATA: {
  run: { run_id: number; started_at: string; as_of: string | null };
  setting_names: Record<string, string>;
  /** For the limits that do not count the part's own time. */
  clock_of_limit: Record<string, string | undefined>;
  kinds: Kind[];
  serial_marks: string;
  first_findings: Listed<Finding>;
  due_soon: { days: number; part_types: number; first: Listed<DueSoon> };
  changes: { least: number; count: number; first: Listed<Change> };
  files: Listed<{ path: string; loaded_in: number }>;
  ledger: Listed<Entry>;
  programmes: Listed<Programme>;
  orders: Listed<Order>;
  first_tasks: Listed<Task>;
  tasks: number;
  downtime_of_fleet: Listed<DowntimeInPeriod>;
  downtime_of_assets: Listed<DowntimeOfAsset>;
  units_in_chunk: number;
  /** The key of the first serial in each chunk of the index. */
  first_keys: string[];
};
