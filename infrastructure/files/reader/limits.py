"""How much a file may hold. Twenty years of a whole market are some 1.25 million rows, or 90 MB."""

MEGABYTE = 1_000_000

MOST_BYTES = 1_000 * MEGABYTE
MOST_ROWS = 10_000_000
MOST_COLUMNS = 1_000
LONGEST_LINE = 100_000
LONGEST_CELL = 1_000
MOST_WHOLE_DIGITS = 18
MOST_DECIMALS = 40

# A sheet is held whole while it is read, so a workbook's limits are what bounds memory.
MOST_UNPACKED_BYTES = 400 * MEGABYTE
MOST_SHEET_TEXT = 100 * MEGABYTE
MOST_SHEET_CELLS = 10_000_000
MOST_WORKBOOK_PARTS = 2_000

ROWS_SEARCHED_FOR_HEADER = 50
ROWS_IN_CHUNK = 20_000
