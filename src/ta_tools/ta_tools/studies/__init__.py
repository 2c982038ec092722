"""The paper's figures and tables, and a comparison of strategies, from seeded trials.

A `Study` lists rows, each with its trials. `runner` measures the trials that the `journal` does
not hold yet, and the study then sums each row up for a CSV file and draws the rows.
"""
