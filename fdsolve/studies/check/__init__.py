"""One case against the user's own values, and against the closed forms. Start at `checking`.

The user's values:
    samples          what they may be, and where they lie
    formula          runs a formula; `user_table` reads a table
    lookup           our own value for each row, on one face of each section
    undisturbed      the rope without its damage, against which an agreement is weighed
    judging          whether the values agree, whether they are exact, and how much that shows
    parts            where, or from which datum, values that disagree do hold
    patterns         the slips that would explain a disagreement
    overlays         the curves that show them beside ours
    user_comparison  puts all that together
    ranges           the same for a family of ropes

Our own checks:
    convergence      the rope on ever finer meshes, and its comparison with any other fields
    exact_results    the closed forms and the laws that cover a rope
    approximations   the papers' approximations
    collocation      scipy's solver of boundary value problems, as a second opinion
    bobbin_checks    those of a bobbin

`findings` holds the outcome, as data.
"""
