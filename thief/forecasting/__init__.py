"""From what is known to a forecast: fit, reconcile, and add scenarios. Nothing here knows a battery."""
