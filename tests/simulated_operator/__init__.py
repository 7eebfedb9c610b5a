"""A simulated operator with a known truth. It shares no code with the product, so that it can judge the product.

truth.py       what is true of a part and of the assets that carry it
simulation.py  what then happens, day by day, up to today and beyond
records.py     what the operator has written down by any day, in each kind of table
spoilings.py   ways in which those records get damaged
engines.py     pumps on engines that change aircraft, and a shop whose findings come late
exports.py     work orders and grouped failures, and spoilings of those and of the engines' records
wear.py        fleets whose wear is read with or without error, and their true residual lives
store.py       a store with hidden failures: its checks, its tests and its downtime

Tests import it as `simulated_operator`, and benchmarks as `tests.simulated_operator`.
"""
