"""Fixed schedules: the best that a battery can do if one price curve comes true."""
