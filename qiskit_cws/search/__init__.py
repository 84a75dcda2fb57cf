"""Finding the largest code on a graph, by clique search (Cross, Smith, Smolin and Zeng, 2009)."""
