"""What outlasts a run: descriptions of models, and results on disk."""
