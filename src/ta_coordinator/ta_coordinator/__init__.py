"""The relay that limits the radio's range, and the monitor that starts and scores a mission."""
