"""Events to `Interactions`, with one small rule for each reason to leave a row out."""
