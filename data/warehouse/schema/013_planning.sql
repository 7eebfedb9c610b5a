-- Format 13: usage to come, sound removals, the pool of spares, and the work plan.

CREATE TABLE raw.usage_plan ( -- One row per valid line of a plan of usage.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    asset VARCHAR NOT NULL, -- As written.
    start_date TIMESTAMP NOT NULL, -- The first day of the stretch.
    end_date TIMESTAMP NOT NULL, -- Its last day.
    hours DOUBLE, -- Planned for the whole stretch.
    cycles DOUBLE -- Likewise.
);

ALTER TABLE parts ADD COLUMN turnaround_days DOUBLE; -- From a unit's removal until it is back on the shelf. NULL or 0 if none comes back.
ALTER TABLE parts ADD COLUMN scrap_share DOUBLE; -- The share of removed units that do not come back from the shop.
ALTER TABLE parts ADD COLUMN lead_time_days DOUBLE; -- From an order to its delivery.
ALTER TABLE parts ADD COLUMN price DOUBLE; -- Of one spare.
UPDATE parts SET scrap_share = 0, lead_time_days = 0;

ALTER TABLE unit_outlook ADD COLUMN due_earliest DATE; -- Its due date if its asset is as busy as in its busiest 90 days of the last year. Never after due_date.
COMMENT ON COLUMN unit_outlook.next_measurement IS 'The day of that, at its asset''s usage to come.';
COMMENT ON COLUMN unit_outlook.due_date IS 'When it reaches its first limit at its asset''s usage to come, or as_of if it is past one. NULL if it never will, or its usage is not known.';
COMMENT ON COLUMN parts.replaced IS 'Whether a unit that comes off is replaced.';
COMMENT ON COLUMN parts.stock IS 'Spares on the shelf, without those in repair.';
ALTER TABLE forecasts ADD COLUMN sound_removals DOUBLE; -- Expected unscheduled removals of units that have no fault.
COMMENT ON COLUMN forecasts.spares IS 'Enough for all failures, sound removals and expiries up to the end of this period, with the part''s confidence, if no removed unit comes back.';

CREATE TABLE spares_plan ( -- One row per part type that has a forecast and whose units are replaced: what to order for the whole horizon.
    part_type VARCHAR NOT NULL, -- What is ordered.
    pool_needed BIGINT, -- Enough spares for the worst day, with the part's confidence. With no turnaround_days, it is spares of the last period. NULL where that is.
    stock BIGINT, -- On the shelf, as the setting gives it.
    in_repair BIGINT, -- Removed within the last turnaround_days, and not yet fitted, overhauled or cleared. NULL with no turnaround_days, or if no dated records tell.
    order_quantity BIGINT, -- pool_needed less the stock, and less the units in repair that will not be scrapped. NULL if stock is not set.
    order_by DATE, -- lead_time_days before the stock may run out. A day in the past means that the order is late.
    order_cost DOUBLE, -- order_quantity times price.
    shortage_prevented DOUBLE, -- The days that places would wait for a spare without the order, less those with it if it is placed today.
    priority BIGINT -- 1 for the order that prevents the most shortage for its cost. Orders with no price come last. NULL with nothing to order.
);

CREATE TABLE work_plan ( -- One row per task that falls due within the horizon, on a unit in service that has an asset or a serial.
    asset VARCHAR, -- Where the unit is.
    due_date DATE, -- At the asset's usage to come. NULL if the asset stands still.
    due_earliest DATE NOT NULL, -- If the asset is as busy as in its busiest 90 days of the last year.
    task VARCHAR NOT NULL, -- limit (the unit must come off), replacement (advised, as it saves cost) or check.
    part_type VARCHAR NOT NULL, -- The unit's type.
    serial VARCHAR, -- The unit.
    position VARCHAR, -- Its place on the asset.
    count BIGINT NOT NULL, -- How many like units the row stands for.
    due_by VARCHAR NOT NULL -- For a limit, as in unit_outlook. Otherwise advised_age, check_interval, or measurement for a reading of wear.
);

CREATE TABLE work.usage_curves ( -- One row per counter that has a plan or seasons, and coming day on which its rate changes.
    counter_id INTEGER NOT NULL, -- An asset's hours, or its cycles.
    day DOUBLE NOT NULL, -- From the start of the forecast.
    counted DOUBLE NOT NULL, -- Its usage up to then by the plan and the seasons.
    open_days DOUBLE NOT NULL -- The days up to then of which they say nothing.
);

CREATE TABLE work.unit_counters ( -- One row per life in service and clock of it, where its asset has usage or a plan.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    clock VARCHAR NOT NULL, -- own for that of its age, or hours or cycles for a limit in those.
    counter_id INTEGER NOT NULL, -- As in usage_curves.
    per_count DOUBLE NOT NULL, -- How far the clock runs in one hour or cycle of the counter.
    is_planned BOOLEAN NOT NULL, -- A plan covers some coming day.
    planned_per_day DOUBLE, -- The mean of the planned days, on this clock.
    unrecorded DOUBLE, -- If the counter is behind: its likely usage since its last record, on this clock.
    busiest_per_day DOUBLE, -- In the busiest 90 days of the last year, on this clock.
    own_doubt DOUBLE, -- The relative error of this counter's usage to come.
    shared_doubt DOUBLE -- That of all counters together.
);

CREATE TABLE work.removals ( -- One row per removal of the past periods that was no failure, or whose unit has not been fitted again.
    part_type VARCHAR NOT NULL, -- The unit's type.
    period INTEGER NOT NULL, -- As in periods.
    days_ago DOUBLE NOT NULL, -- Before as_of.
    failed BOOLEAN NOT NULL, -- The unit had failed.
    was_usable BOOLEAN NOT NULL, -- A shop found no fault, or it went on again with the same age.
    was_refilled BOOLEAN, -- A unit of its type has been fitted to that asset since.
    is_away BOOLEAN NOT NULL, -- It has not been fitted again, and no shop has reported it as done.
    age DOUBLE NOT NULL, -- On the clock of the designated resource.
    total_age DOUBLE NOT NULL, -- Since new.
    calendar_days DOUBLE NOT NULL, -- Since its first event.
    days_in_life DOUBLE NOT NULL -- Since that life began.
);

CREATE TABLE work.fittings ( -- One row per unit that has lately been fitted in another's place.
    part_type VARCHAR NOT NULL, -- The unit's type.
    age DOUBLE NOT NULL -- When it went on.
);

CREATE TABLE work.late_logs ( -- One row per part type whose latest removals seem not to have been entered.
    part_type VARCHAR NOT NULL, -- Whose log it is.
    entered_until DATE NOT NULL, -- The day of the last removal in it.
    is_reported BOOLEAN NOT NULL -- The silence also counts against an extension, and has a finding for that.
);

CREATE TABLE work.orders AS SELECT * EXCLUDE (priority) FROM spares_plan; -- The rows of spares_plan, before they are ranked across the fleet.
