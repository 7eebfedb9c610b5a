"""Every law that the records allow, each with its weight."""
