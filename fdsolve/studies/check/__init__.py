"""One case against the user's own values, and against the closed forms.

`checking` runs it all, and `findings` holds the outcome, as data.

The user's values:

- `samples`: what they may be, and where they lie. `formula` runs a formula, and `user_table` reads
  a table.
- `lookup`: our own value for each row, on one face of each section.
- `undisturbed`: the rope without its damage, against which an agreement is weighed.
- `judging`: whether the values agree, whether they are exact, and how much that shows.
- `parts`: where, or from which datum, values that disagree do hold.
- `patterns`: the slips that would explain a disagreement.
- `overlays`: the curves that show them beside ours.
- `user_comparison` puts those together, and `ranges` judges a whole family of ropes.

Our checks of ourselves:

- `convergence`: the rope on ever finer meshes, and its comparison with any other fields.
- `exact_results`: the closed forms and the laws that cover a rope.
- `approximations`: the papers' approximations.
- `collocation`: scipy's solver of boundary value problems, as a second opinion.
- `bobbin_checks`: those of a bobbin.
"""
