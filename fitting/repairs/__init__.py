"""Units followed through their failures and repairs."""
