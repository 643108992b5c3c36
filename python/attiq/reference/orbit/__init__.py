"""The model of `csrc/orbit/`."""
