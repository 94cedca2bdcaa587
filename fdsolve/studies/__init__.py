"""What takes more than one solve. Each study gives its outcome as data, for `report` to tell.

- `check`: one case against the user's formula and the closed forms.
- `validate`: a fixed set of such comparisons, and the papers' claims.
- `sweep`: one case with some of its keys varied.
- `assess`: a damaged rope's strength, and the verdict on it.
- `allow`: how many cables may break, and which.
- `transient`: the waves after a sudden break.
"""
