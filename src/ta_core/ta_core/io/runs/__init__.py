"""A run's folder while its mission goes on, and after it was cut off."""
