"""Orders, and how the auction clears them."""
