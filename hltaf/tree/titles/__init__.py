"""A title for every category: from the items' names, else from their details, else from its best-known items."""
