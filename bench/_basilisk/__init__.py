"""Flights in Basilisk, which only `./dev bench basilisk` and `./dev basilisk` install."""
