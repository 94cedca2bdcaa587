"""Each figure as a drawing function and the numbers behind it. Matplotlib loads only to draw."""
