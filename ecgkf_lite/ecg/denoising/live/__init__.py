"""A denoiser that runs while the samples arrive (chapter 19)."""
