"""Claims, from occurrence to their last payment."""
