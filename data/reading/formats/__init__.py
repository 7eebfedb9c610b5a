"""From the bytes of a file, known by their content, to sheets of cells."""
