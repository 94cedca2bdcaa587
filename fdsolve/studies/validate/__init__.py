"""A fixed set of comparisons, and the papers' claims.

- `suite`: runs the comparisons, and then has the claims judged.
- `cases`: the ropes that are compared with a closed form.
- `unbounded`: ever wider ropes against the infinite sheet and arrays.
- `overshoot`: a sudden break against Hedgepeth's overshoot.
- `outline`: the rubber's real outline against known values.
- `claims`: what each paper claims, and what we find.
"""
