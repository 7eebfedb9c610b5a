"""A file's `select`: the SQL that reshapes a table before it is read."""
