"""What every strategy needs in a fleet that stays switched on. Start at `brain.py`."""
