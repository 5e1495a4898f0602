"""The economy: indices, interest and other levels that move through time."""
