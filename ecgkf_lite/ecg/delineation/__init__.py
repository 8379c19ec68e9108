"""Mark where each wave begins, peaks and ends (chapter 13)."""
