"""How many cables may break, and which. A quick linear screen ranks sets, and `assess` judges them.

- `findings`: gathers all that `allow` finds, as plain data. Start here.
- `worst`: the worst set of each count of breaks, and whether the search was exhaustive.
- `card` and `spacing`: for a single row, how many may break side by side, and how far apart.
- `spare`: how many more neighbours each of the case's own defects may lose.
- `stagger`: whether breaks that pass would tear the rubber, if they lay a little apart.
- `trials`: judges the sets that the screen ranks closest, until the rest can be no weaker.
- `judging`: all that is taken from `assess`. No other module knows of it.
- `sets`: searches one section, with `symmetry` and a bound to skip most sets.
- `screen`: the margins of many sets at once, from the `response` of a few sections to an opening.
- `pulling`: what the screen adds for cables that could pull out.
- `sections`: where along the rope breaks are tried.
- `breaks`: a set as a case would have it, and the part of a rope that it feels.
"""
