import re
from decimal import Decimal
from pathlib import Path

import pytest

from domain.rulebook import model
from domain.rulebook.reading import built_in_rulebooks, read_rulebook
from domain.values import Record
from indexledger import Refusal

OBX = 'extends = "obx"\n'


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_a_built_in_rulebook_cites_its_source(name):
    assert re.search(r"\d", read_rulebook(name).source)


def test_extends_merges_tables_key_by_key_and_false_drops_a_key():
    rules = read_rulebook(
        "own", OBX + "[selection]\ncount = 20\n[capping]\nnon_eea = false\nas_needed = false"
    )
    assert (rules.selection.count, rules.selection.top_days_dropped) == (20, 6)
    assert (rules.capping.limit, rules.capping.non_eea, rules.capping.as_needed) == (
        Decimal("0.15"),
        None,
        None,
    )
    assert not rules.defines_segment


def test_another_rule_inherits_nothing_of_the_old_one():
    rules = read_rulebook("own", OBX + 'selection = { rule = "smallest", part = 0.2 }')
    assert rules.selection == model.Smallest(part=Decimal("0.2"))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (OBX + "[capping]\nlimt = 0.1", 'the key "capping.limt" is unknown. Is it "capping.limit"?'),
        (OBX + "colour = 1", 'the key "colour" is unknown. The keys there are title, source,'),
        (OBX + "[selection]\npart = 0.1", 'the key "selection.part" is unknown.'),
        (OBX + "[capping.as_needed]\nmost = 1", 'the key "capping.as_needed.most" is unknown.'),
        ("", 'the key "title" is missing. It takes text in quotes.'),
        ('title = "x"\n[capping]\nlag = 1', 'the key "capping.limit" is missing. It takes a number.'),
        (
            'title = "x"\n[selection]\ncount = 1',
            'the key "selection.rule" is missing. It takes one of "most-traded"',
        ),
        (OBX + '[selection]\nrule = "best"', 'selection.rule = "best" is not allowed. It takes one of'),
        (OBX + "[capping]\nlag = 0", "capping.lag = 0 is not allowed. It takes a whole number from 1 to 10."),
        (OBX + '[capping]\nlimit = "15%"', 'capping.limit = "15%" is not allowed. It takes a number.'),
        (
            OBX + "[universe]\ngics = [10]",
            "universe.gics = [10] is not allowed. It takes a list, each a GICS code",
        ),
        (OBX + "capping = true", "capping = true is not allowed. It takes a table."),
        (OBX + "[capping]\nlimit = 15", "under [capping], limit = 15 is not a fraction above 0 and up to 1."),
        (OBX + "[capping]\nlimit = nan", "limit = NaN is not a fraction"),
        ('extends = "mid-cap"\n[selection]\nleast = nan', "least = NaN is not a number"),
        (OBX + "[capping]\nlimit = 0.4", "first_group.limit = 0.30 is below limit = 0.4"),
        (OBX + "[capping]\nlimit = 0.25", "the thresholds of as_needed, 0.35 and 0.20, are below"),
        (
            OBX + "[selection]\ncount = 5",
            "selection.count = 5 and capping.limit = 0.15, the weights reach only 90%",
        ),
        ('extends = "osebx"\n[selection]\ntop_in = 40', "top_in = 40 is above top_in_members = 35"),
        (OBX + 'method = "divisor"', "the divisor method has no fixing"),
        ('extends = "mine.toml"', 'extends = "mine.toml" is not one of the built-in all-share,'),
        ("title = ", "cannot be read as TOML"),
    ],
)
def test_a_faulty_rulebook_is_refused_by_its_key(text, said):
    with pytest.raises(Refusal) as refused:
        read_rulebook("own.toml", text)
    assert str(refused.value).startswith('rulebook "own.toml"')
    assert said in str(refused.value)


MANUAL = (Path(__file__).parents[2] / "docs" / "rulebooks.md").read_text("utf-8")


def test_the_manual_has_every_key_and_every_built_in():
    parts = [part for part in vars(model).values() if isinstance(part, type) and issubclass(part, Record)]
    names = {key for part in parts for key in part.__struct_fields__} | built_in_rulebooks().keys()
    assert [name for name in names if not re.search(rf"[`.]{name}`", MANUAL)] == []


def test_the_manuals_example_is_a_rulebook():
    assert (
        read_rulebook(
            "example", re.search(r"```toml energy.toml\n(.*?)```", MANUAL, re.DOTALL)[1]
        ).selection.count
        == 10
    )
