"""What the ledger takes as text: names, reasons and the like."""

import re

LONGEST_TEXT = 2000


def plain_text(text: str) -> str:
    if not text:
        raise ValueError("is empty")
    if len(text) > LONGEST_TEXT or re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]", text):
        raise ValueError(f"must be plain text of at most {LONGEST_TEXT} characters")
    return text
