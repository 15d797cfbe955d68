"""Questions about where trips go, and what closures do to them."""
