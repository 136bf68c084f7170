"""The tree as a file for other programs or people, a module for each format. None holds a user id."""
