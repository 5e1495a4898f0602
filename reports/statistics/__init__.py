"""Statistics over a batch, each with its sampling error."""
