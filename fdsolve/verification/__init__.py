"""Sets the finite differences against closed forms, users' numbers and the papers' claims."""
