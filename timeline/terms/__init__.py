"""How a model is described: its calendar, its codes, what components declare, and selections of events."""
