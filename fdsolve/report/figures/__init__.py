"""Each figure as a drawing function and the numbers behind it. Matplotlib loads only to draw.

The figures of a solved rope, of which `gallery` chooses those for its report:

- `overview`: the worst of each section, along the whole rope
- `along`, `maps` and `plan`: a close-up as curves, as a map or a surface, and as laid cords
- `section` and `outline`: one section, by its cables' load and by its rubber's shear
- `end`: one end, and what each cable carries there
- `sideways`: the shift and the twist of a rope that hangs free

Those of the other commands:

- `assessment`, `allowance`, `bobbin`, `transient` and `sweep`, whose axis of age is in `ages`
- `comparison` and `check_range`: those of a check

What they are made from:

- `frame` is a close-up, `framing` chooses it, and `sampling` has the result at its points
- `holds`: how each end is held
- `marks`: the peaks, the damage, the loads and the ends on a close-up
- `colours`: a result's colour scales
- `naming` and `positions`: a cable's name, and a place on a loop
- `style`: the lines, rings, colour bars and legend of every figure, at any size
"""
