"""Records from the user's databases. Each query ends as a snapshot, which is then read as any file is."""
