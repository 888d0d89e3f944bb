"""Keeping the results folder true to one run, and keeping users' files in it safe."""
