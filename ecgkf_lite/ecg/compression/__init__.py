"""Store an ECG in few bytes, and measure the harm (chapter 12)."""
