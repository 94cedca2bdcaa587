"""A module for each command, whose `run` takes the parsed flags and returns the exit status.

They are `solve`, `assess`, `allow`, `transient`, `wind`, `check`, `validate`, `sweep`, `example`
and `schema`. Each imports only what it needs, for start-up is most of a small run.
"""
