"""Aggregates, events and the rulebooks' arithmetic. Nothing here knows a database, a clock or a logger.

Citations use short names: IM is "Oslo Børs Index Methodology, Equities", OS is "Rules for the OBX Oil
Service Index", CI is "Index Rule Book, Oslo Børs Custom Indices", A.2 is "Generelle regler for
derivatkontrakter" and LS is "Retningslinjer likviditetsinndeling".
"""
