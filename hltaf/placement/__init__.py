"""The one way to place an item: embeddings and examples give a category and a confidence, and what to ask next."""
