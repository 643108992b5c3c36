"""attiq in Basilisk's closed loop. docs/basilisk.md describes the flight."""
