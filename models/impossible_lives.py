"""What makes a recorded life impossible. The record readers and `fit` share these rules."""

import numpy as np

from .numerics.arrays import Floats, Mask

#: Beyond this a count is no longer exact as a float, and an age is no age.
LARGEST = 1e15


def N_(sentence: str) -> str:
    """Marks a sentence for translation, which is left to the caller."""
    return sentence


def impossible_lives(
    age: Floats, failed: Mask, entry_age: Floats, age_upper: Floats, count: Floats
) -> list[tuple[Mask, str]]:
    """Each fault with the rows that have it. `age_upper` is NaN where a row has none."""
    between_checks = age_upper > age
    end = np.fmax(age, age_upper)
    return [
        (~(age < LARGEST), N_("age is missing or too large")),
        (age < 0, N_("age is negative")),
        (entry_age < 0, N_("entry_age is negative")),
        (age_upper < age, N_("age_upper is below age")),
        (age_upper >= LARGEST, N_("age_upper is too large")),
        (between_checks & ~failed, N_("age_upper is given, but the unit did not fail")),
        (entry_age > end, N_("entry_age is after the age at which observation ended")),
        (failed & (end == 0), N_("a failure at age 0; give age_upper if it failed before a first check")),
        (failed & (entry_age == end), N_("a failure at the very age of entry, so it was never seen working")),
        (
            ~((count >= 1) & (count < LARGEST) & (count == np.floor(count))),
            N_("count is not a whole number above 0"),
        ),
    ]
