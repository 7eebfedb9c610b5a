"""From raw rows to lives, with every row accounted for."""
