"""The numbers that tune the item embedding."""

THIN_USERS = 5  # an item with fewer users than this is thinly supported
