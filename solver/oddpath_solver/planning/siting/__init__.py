"""Where checkpoints can stand: safe sites, divided roads, gates and rankings."""
