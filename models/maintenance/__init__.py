"""When to check or replace one part."""
