"""Find the beats, give each sample its phase, and fit the mean beat (chapter 8)."""
