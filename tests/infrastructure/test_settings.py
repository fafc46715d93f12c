import pytest

from domain.values import LedgerError
from infrastructure.settings import Settings, load_settings


def test_settings_come_from_the_environment_and_an_empty_one_is_not_set(monkeypatch):
    for name, text in {"LOCK_TIMEOUT": "0.5", "MOST_PAGE_ROWS": "20", "ACTOR": "null", "DB": ""}.items():
        monkeypatch.setenv(f"INDEXLEDGER_{name}", text)
    assert load_settings() == Settings(lock_timeout=0.5, most_page_rows=20, actor="null")


@pytest.mark.parametrize(
    ("name", "text", "wanted"),
    [
        ("LOCK_TIMEOUT", "nan", "seconds"),
        ("LOCK_TIMEOUT", "-1", "seconds"),
        ("MOST_SUBSCRIBERS", "0", "a whole number above 0"),
        ("LOG_FORMAT", "xml", "one of text, json"),
    ],
)
def test_a_faulty_setting_is_named_with_what_it_takes(monkeypatch, name, text, wanted):
    monkeypatch.setenv(f"INDEXLEDGER_{name}", text)
    with pytest.raises(LedgerError, match=f'INDEXLEDGER_{name} "{text}" must be {wanted}'):
        load_settings()
