"""The fleet plan and the command line."""
