"""Arbitrary precision: the reference orbit, its approximation table and the minibrot finder."""
