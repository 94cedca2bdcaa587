"""What the rows of a table stand for.

- `inspection`: a scan's defects. `along` places each along the belt, and `lateral` across it.
- `splices`: a belt's splices. `cables`: a custom layout's cables.
- `keys`: the values under `{file, sheet, columns, ignore}`, by which a case names a table.
"""
