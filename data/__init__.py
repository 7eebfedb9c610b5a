"""The only code that reads records or speaks SQL. Nothing here is public."""
