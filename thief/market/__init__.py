"""From raw market data to the daily panel."""
