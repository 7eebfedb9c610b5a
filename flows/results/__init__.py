"""Result tables, each a function of other tables. They touch no disk, so any machine can run them."""
