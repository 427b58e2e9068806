"""Readers and writers: one module a format, over one shared way to open a file."""
