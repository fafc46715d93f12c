"""Which of an index's variants a query is about."""

from collections.abc import Collection
from typing import cast

from domain.values import Refusal, Variant
from projections.view import View


def usual_variant(variants: Collection[str]) -> Variant:
    """Gross, or else the first."""
    return cast(Variant, "gross" if "gross" in variants else next(iter(variants)))


def variant_of(view: View, code: str, asked: str | None) -> Variant:
    definition = view.definition(code)
    variants = definition.variants.split(",")
    if asked and asked not in variants:
        raise Refusal(f'{definition.index_code} has no variant "{asked}". It has {", ".join(variants)}.')
    return cast(Variant, asked) or usual_variant(variants)
