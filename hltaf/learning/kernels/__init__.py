"""The compiled loops. Each is driven from the package above and has a plain twin in the tests."""
