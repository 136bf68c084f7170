"""What the app and the report both draw: safe markup, the map's tiles and a category's card."""
