"""Stages that ask for more risk: floors on it, and its greatest value."""
