"""What chapters A.2.1 and A.2.2 of the derivative rules decide for options, forwards and futures.

`life` walks one series from its listing to its expiry, and says what the rules decide on the way. What
concerns it each day is in `agenda`, the arithmetic in `adjusting` and `detachments`, and what accounts hold
and are paid in `holdings` and `amounts`.
"""
