"""Reconciling and scoring forecasts that were made elsewhere."""
