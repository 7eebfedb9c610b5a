"""Extending a designated resource. The whole rule is in rule.py, and who may sign in approval.py."""
