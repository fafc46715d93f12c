"""Takes out of a vendor's rows what is not ours to read."""

from collections import Counter

from infrastructure.files.reader.cells import trim
from infrastructure.files.reader.grid import Batch, Record, is_blank
from infrastructure.files.reader.synonyms import key, keys
from infrastructure.files.reader.vendor_formats import Export


def sift(batch: Batch, header: Record, export: Export, left_out: Counter[str]) -> Batch:
    """Empties the vendor's signs for "not given", and counts in `left_out` the rows that its filters drop."""
    if not (export.not_given or export.filters):
        return batch
    batch = batch.only([n for n, row in enumerate(zip(*batch.columns, strict=True)) if not is_blank([*row])])
    batch.columns = [["" if trim(c) in export.not_given else c for c in cells] for cells in batch.columns]
    for rule in export.filters:
        for place, name in enumerate(header.cells):
            if key(name) in keys(rule.headers):
                kept = [n for n, cell in enumerate(batch.columns[place]) if rule.keeps(trim(cell))]
                left_out[rule.left_out] += len(batch.rows) - len(kept)
                batch = batch.only(kept)
    return batch
