"""The fleet's own record: rates of removals with their alerts, and what has changed from run to run."""
