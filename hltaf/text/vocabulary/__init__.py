"""The retail vocabulary: its entries, and how they are found in names."""
