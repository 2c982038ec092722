"""What `ta bench` measures. Each part yields `Figure`s or `TableRow`s."""
