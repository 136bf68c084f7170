"""From the outline of a tree and its items' names to a title for each category."""
