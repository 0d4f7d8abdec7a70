"""From a forecast and a battery to a bid, and the files in which it goes to an exchange."""
