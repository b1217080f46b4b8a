"""What the solvers are held to. Nothing here shares code with them."""
