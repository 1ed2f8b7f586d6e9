"""Training of pocket-video: the pocket denoiser with temporal layers, on moving scenes."""
