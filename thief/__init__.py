"""Day-ahead electricity price forecasts, reconciled across hours, blocks and spreads."""
