"""What CAR costs in accuracy and gains in variety, measured on held-out rows."""
