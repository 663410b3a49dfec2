"""The parts of scripts/studies.py."""
