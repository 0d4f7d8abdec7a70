"""The record of live forecasts, and how they turned out."""
