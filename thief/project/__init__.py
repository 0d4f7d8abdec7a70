"""Projects that run the installed package."""
