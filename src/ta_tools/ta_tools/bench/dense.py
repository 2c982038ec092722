"""The solver's baseline: `cdist` and `linear_sum_assignment` on two CSV files, and nothing else."""

import json
import sys

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

if __name__ == "__main__":
    lengths = cdist(*(np.loadtxt(path, delimiter=",", ndmin=2) for path in sys.argv[1:]))
    print(json.dumps({"distance": lengths[linear_sum_assignment(lengths)].sum()}))
