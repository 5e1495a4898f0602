"""Reports over the events of one realization."""
