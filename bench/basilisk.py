"""A 6U CubeSat in Basilisk's closed loop, pointed by attiq's estimate alone."""

from importlib import import_module
from importlib.util import find_spec

from bench._data import UnavailableError

SEEDS = range(5000, 5020)


def main() -> None:
    if find_spec("Basilisk") is None:
        raise UnavailableError("Basilisk is not installed; ./dev bench basilisk installs it")
    tables = import_module("bench._basilisk.tables")
    tables.by_phase(SEEDS)
    tables.beside_the_ukf(SEEDS)
