"""The report: one page that opens from disk with no network."""
