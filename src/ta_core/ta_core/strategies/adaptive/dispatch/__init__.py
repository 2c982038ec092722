"""`adaptive` when targets are visited, appear or vanish: each group's leader plans for it."""
