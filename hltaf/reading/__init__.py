"""Files to a table of lines, and the recipe that read them."""
