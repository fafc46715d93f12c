import stat

import pytest

from indexledger import Refusal, VerificationFailed, create_key
from infrastructure.signing.key_files import load_signer, public_keys
from infrastructure.signing.notes import PublicKey, Signer, open_note

# The example in the specification, c2sp.org/signed-note.
KEY = "example.com/foo+530d903a+AekyeRrm56hApGFkyQR4ZCbV54Id2LKaANYcrnKv3U2k"
NOTE = (
    "This is an example message.\n\n— example.com/foo "
    "Uw2QOkn8srV1yJGh2VYRlL1Tnagv1YEq6TfXppzi2ONncAlTgK7Ztg1ERYNZXsYjOBH3mFXmRKuwHjG1Yu72IneyaQM=\n"
)


def test_the_specifications_own_example_verifies():
    key = PublicKey.parse(KEY)
    assert (open_note(NOTE, [key]), str(key)) == (("This is an example message.\n", key), KEY)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("message", "massage", "has been changed"),
        ("n8srV", "n8srW", "has been changed"),
        ("/foo", "/bar", "none of the keys"),
        ("\n\n", "\n", "not a signed note"),
        ("=\n", "=", "not a signed note"),
        ("=\n", "=\nMore.\n", "not a signed note"),
        ("—", "-", "not a signed note"),
        ("This is", "This\tis", "not a signed note"),
    ],
)
def test_any_change_to_it_is_refused(old, new, named):
    with pytest.raises(VerificationFailed, match=named):
        open_note(NOTE.replace(old, new), [PublicKey.parse(KEY)])


def test_signatures_of_unknown_keys_are_passed_over_even_under_a_known_name():
    others = [Signer.generate("example.com/foo") for _ in range(16)]
    note = NOTE + "".join(each.sign("This is an example message.\n").partition("\n\n")[2] for each in others)
    for key in (PublicKey.parse(KEY), others[-1].public):
        assert open_note(note, [key])[1] == key


def test_a_key_is_for_its_owners_eyes_and_is_never_overwritten_or_shown(tmp_path):
    public = create_key("børs.example/indices", path := tmp_path / "key")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert public_keys([f"{path}.pub", KEY]) == [public, KEY]
    assert str(load_signer(str(path)).public) == public
    secret = path.read_text("utf-8").strip()
    for slip, named in (
        (lambda: create_key("other", path), "never overwritten"),
        (lambda: create_key("two words", tmp_path / "new"), "cannot name a key"),
        (lambda: PublicKey.parse(secret), "is a private key"),
        (lambda: PublicKey.parse(KEY.replace("530d", "530e")), "not a public key"),
        (lambda: load_signer(secret), "name of a file"),
        (lambda: load_signer(f"{path}.pub"), "not a private key"),
    ):
        with pytest.raises(Refusal, match=named) as refused:
            slip()
        assert secret[-20:] not in str(refused.value)
