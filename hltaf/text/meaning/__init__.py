"""What names mean: the sentence model, the vocabulary of retail, and the kind of thing that each name is."""
