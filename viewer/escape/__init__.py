"""Escape-time engines behind one interface."""
