"""A title for every category: what its items are, else what their details say, else what they are like."""
