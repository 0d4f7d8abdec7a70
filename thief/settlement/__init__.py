"""What became of a bid: the accepted orders, the schedule to run, its profit and the next charge."""
