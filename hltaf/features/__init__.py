"""From items to one embedding and one neighbour graph, with a file for each source of evidence."""
