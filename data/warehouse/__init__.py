"""The workspace and its databases: locking, migrating, storing and publishing."""
