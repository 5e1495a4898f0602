"""Events that cause many losses at once."""
