"""Batteries and their sites: the trading day, and the best schedule in it."""
