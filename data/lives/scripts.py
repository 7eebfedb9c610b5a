"""The SQL files in sql/. They share temporary tables, so their order in build.py matters."""

from importlib import resources

from fleetlife.data.warehouse.database import Connection


def run_scripts(database: Connection, *names: str) -> None:
    for name in names:
        run_script(database, name)


def run_script(database: Connection, name: str, package: str = __package__) -> None:
    database.execute(resources.files(package).joinpath("sql", f"{name}.sql").read_text("utf-8"))
