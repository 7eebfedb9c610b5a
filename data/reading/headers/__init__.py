"""Which rows are the header, what kind of table they head, and which of our columns each cell names."""
