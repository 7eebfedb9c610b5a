import pytest

from fleetlife.data.warehouse.batches import batches
from fleetlife.data.warehouse.database import connect


@pytest.fixture
def database():
    """Five part types. `notes` has their rows in no order of name, and some of a part type that is not in `parts`."""
    with connect() as database:
        database.execute(
            """CREATE TABLE parts AS SELECT unnest(['a', 'b', 'c', 'd', 'e']) AS part_type;
               CREATE TABLE lifetimes AS FROM parts;
               CREATE TABLE wear AS FROM parts LIMIT 0;
               CREATE TABLE chosen AS SELECT unnest(['a', 'd']) AS part_type;
               CREATE TABLE notes AS
               SELECT ['d', 'a', 'bb', 'c', 'e', 'b'][range % 6 + 1] AS part_type, range AS line FROM range(12)"""
        )
        yield database


def notes_of(fleet):
    return [batch.named(batch["notes"])[["part_type", "line"]].to_numpy().tolist() for batch in fleet]


def test_each_batch_has_the_rows_of_its_own_part_types_in_the_order_of_the_table(database):
    assert notes_of(batches(database, ["notes"], most_parts=3, most_rows=100)) == [
        [["a", 1], ["c", 3], ["b", 5], ["a", 7], ["c", 9], ["b", 11]],
        [["d", 0], ["e", 4], ["d", 6], ["e", 10]],
    ]


def test_a_batch_with_gaps_gets_no_row_of_the_part_types_between(database):
    assert notes_of(batches(database, ["notes"], most_parts=3, most_rows=100, having="chosen")) == [
        [["d", 0], ["a", 1], ["d", 6], ["a", 7]]
    ]
