"""The rubber's stiffness from its real outline, by Laplace's equation over the section.

docs/outline.md derives the method. `fitting` turns the lengths of a `cover` into one of the
`shapes`; `sources` solves the equation around a few cables; `windows` covers a large section with
such solves; and `section` chooses the links to keep, and bounds by their `energy` what that costs.

A point of the section is the complex number y + iz.
"""
