"""The same equations as the assembled matrix, eliminated in a better order.

docs/condensed.md derives all of it, in the symbols that are used here.
"""
