"""Linux boards: the facts about this one, what is wrong with its routes, and its outputs."""
