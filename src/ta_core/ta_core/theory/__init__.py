"""The paper's bounds, and the fleet sizes that simulation finds for the same questions."""
