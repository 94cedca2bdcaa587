"""What a rope is checked for when it is built.

- `placement`: its parts name cables and places that it has; `positions` does so for any x.
- `consistency`: its parts go together.
- `doubts`: what is allowed, but probably not meant.
"""
