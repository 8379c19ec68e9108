"""Take the noise out of an ECG (chapters 9, 10 and 12)."""
