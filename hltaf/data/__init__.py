"""What was read: lines, the catalogue, and the interactions and sales that follow from them."""
