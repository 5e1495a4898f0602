"""Running many realizations: shares, workers, checkpoints and the self-check."""
