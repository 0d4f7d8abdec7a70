"""Accuracy, significance and profit of forecasts."""
