"""A grid to events. Each layout says how well it fits and why, and reads; `choice` lists them."""
