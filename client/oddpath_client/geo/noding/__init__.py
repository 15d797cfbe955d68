"""From drawn lines to a network: where they meet, and how they are cut there."""
