"""From a file as people save it to typed rows, with a reason for each row left out."""
