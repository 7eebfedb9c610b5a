"""Laws of several causes: from named modes, or told apart by their ages alone."""
