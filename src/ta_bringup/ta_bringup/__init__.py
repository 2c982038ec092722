"""Plans, launch files and configurations, and the commands that a robot's own computer needs."""
