"""Options, forwards and futures, under chapters A.2.1 and A.2.2 of the derivative rules.

`life` walks one series from its listing to its expiry, and says what the rules decide on the way. What
concerns it each day is in `agenda`, the arithmetic in `adjusting` and `detachments`, the exchange's own
judgement in `rulings`, and what accounts hold and are paid in `holdings` and `amounts`.
"""
