"""Shop platforms: reading a product export, and writing what its importer takes. Each is one file with a `PLATFORM`."""
