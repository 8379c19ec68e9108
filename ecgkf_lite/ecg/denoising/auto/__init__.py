"""The default denoiser (chapter 10)."""
