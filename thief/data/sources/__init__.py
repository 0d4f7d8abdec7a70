"""Where a market's data comes from: its files, its providers or the simulation, and likewise its neighbours'."""
