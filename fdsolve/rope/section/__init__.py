"""What the parts become for the numerics: cables, and links of rubber between them, along x.

- `body`: the undamaged rope, which builds all the rest.
- `arrangement`: which cables are there, stretch by stretch; `spliced` sets a belt's splices in.
- `links`: the rubber's springs. `pairs`: the matrix that gives their slips.
- `cross_section`: the arrays that the scheme reads.
- `tracks`: which of the section's cables a break or a zone lies in; `slits`: which links.
"""
