"""From files, as people export them, to `Interactions`."""
