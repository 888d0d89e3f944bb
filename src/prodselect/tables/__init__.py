"""Readers for the tables that users bring, as they were really saved."""
