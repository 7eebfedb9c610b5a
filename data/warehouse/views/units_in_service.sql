SELECT part_type, serial, asset, position, count, age, total_age, calendar_days FROM lifetimes WHERE in_service
