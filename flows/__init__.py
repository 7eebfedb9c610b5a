"""The steps in order, the command line and the report. Nothing here is public but the commands."""
