"""What a batch gives: every value or a digest of them, and their summary."""
