"""The parts of the plugin builtin:videoseal."""
