"""What goes to the exchange and comes back: the order file, Nord Pool's requests and replies, and results."""
