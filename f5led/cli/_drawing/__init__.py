"""All that the commands draw."""
