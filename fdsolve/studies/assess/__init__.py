"""The load at which a damaged rope parts, which of its sites are the weakest, and the verdict.

From the bottom up: a *cascade* raises the load and breaks cables in one of three `trials`; `sites`
runs one at each site; `whole` lets plain re-solving decide among the weakest; `states` does both
for a load case; `strength` gathers the load cases; and `verdict` judges them.
"""
