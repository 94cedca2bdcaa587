"""What a rope is checked for when it is built.

- `placement`: its parts name cables and places that it has; `positions` does so for any x.
- `consistency`: its parts go together; `mechanics` asks that of its ends, its loads along it, its
  slits, its freedom to move sideways and its age.
- `doubts`: what is allowed, but probably not meant; `absence` finds damage to a cable that a zone
  has cut off.
"""
