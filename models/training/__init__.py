"""Training and export of the pocket model. Run `python -m models.training --help`."""
