"""The feed: every change to the figures, in order.

Nothing is stored for it. It is read from the positions at which rows began and ceased to be believed, which
a rebuild reproduces, so a cursor outlives one.
"""
