"""One document model, what each study says and draws in it, and its writers."""
