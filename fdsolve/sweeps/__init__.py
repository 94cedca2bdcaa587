"""Runs a case over the product of several keys' values."""
