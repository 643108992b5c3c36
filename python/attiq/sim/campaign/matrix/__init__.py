"""The fault matrix: each seed is flown with each kind of fault on each sensor."""
