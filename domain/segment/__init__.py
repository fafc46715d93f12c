"""The Segment aggregate: one of the five liquidity segments, with who is placed in it (LS 1 and 2)."""
