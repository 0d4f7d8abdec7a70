"""Trading a battery on a price curve."""
