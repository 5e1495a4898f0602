"""The running state of contracts: what is left of their limits, and what each claim has ceded."""
