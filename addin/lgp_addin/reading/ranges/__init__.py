"""One reader for each input range."""
