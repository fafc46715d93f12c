"""The DerivativeSeries aggregate, and the class of all series on one underlying (A.2.1).

What the rules of A.2.2 decide for a series is worked out in `domain.contracts`.
"""
