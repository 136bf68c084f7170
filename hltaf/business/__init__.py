"""What the categories mean to a shop: revenue, trends, audiences and findings."""
