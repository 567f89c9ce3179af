"""The mathematics: arrays in, small frozen dataclasses out. Not part of the public API."""
