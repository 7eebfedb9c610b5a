"""The ledger of what people have decided, and the resources that follow from it."""
