"""Works out what signal a channel's edges are, what they carry, and what is wrong with them."""
