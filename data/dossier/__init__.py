"""What stood behind an approval: gathered from the warehouse, packed in one file, and read back as data."""
