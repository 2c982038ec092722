"""What strategies share when targets are visited, appear or vanish.

Robots know a target by its serial number, which counts targets in the order that they appear.
"""
