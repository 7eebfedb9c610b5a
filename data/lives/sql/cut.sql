-- Forget all that came after the variable `cut`. Downtime and plans have no bearing on a backtest.

DELETE FROM raw.events WHERE date > getvariable('cut');
DELETE FROM raw.tests WHERE date > getvariable('cut');
DELETE FROM raw.downtime;
DELETE FROM raw.usage_plan;
DELETE FROM raw.usage WHERE CASE WHEN meter IS NULL THEN date::DATE ELSE date END > getvariable('cut');
DELETE FROM raw.installations WHERE coalesce(install_date, removal_date) > getvariable('cut');
UPDATE raw.installations SET removal_date = NULL, removal_meter = NULL, failed = false, failure_mode = NULL, in_service = true
WHERE removal_date > getvariable('cut') OR in_service;
