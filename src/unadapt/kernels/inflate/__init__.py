"""Inflating of gzip."""
