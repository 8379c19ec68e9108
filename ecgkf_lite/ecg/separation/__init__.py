"""Take a heart out of another signal, and a mother's out of her child's (chapter 11)."""
