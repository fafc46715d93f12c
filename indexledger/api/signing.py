"""Signed heads."""

from domain.values import NotFound, Refusal
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import query
from infrastructure.signing.heads import SignedHead, claimed_head
from infrastructure.store import signed_heads
from infrastructure.store.cuts import refuse_if_cut
from projections.known_at import KnownAt
from projections.log import Log


class Signing(LedgerBase):
    def sign_head(
        self, *, actor: str | None = None, reason: str | None = None, dry_run: bool = False
    ) -> SignedHead:
        """Vouch for the whole log as it stands, with the signing key. Verify it first."""
        if not (signer := self._signer()):
            raise Refusal(
                "There is no key to sign with. Set INDEXLEDGER_SIGNING_KEY to what `create-key` wrote."
            )
        if not self.exists():
            raise self._database.missing()
        with self._maintaining("sign-head", actor, reason, dry_run) as connection:
            refuse_if_cut(connection)
            position, now = Log(connection).last_position(), self._database.now(connection)
            return signed_heads.sign(connection, signer, "vouch", position, now)

    @query("signed-head")
    def signed_head(self, *, known_at: KnownAt = None) -> SignedHead:
        """The latest signature over the log, for a client to keep as proof."""
        with self._view(known_at) as view:
            found = signed_heads.notes(view.connection, view.position, only_last=True)
            heads = [claimed_head(note, f"The signed head at position {at}") for at, note in found]
        if not heads:
            raise NotFound(
                f"No head is signed through position {view.position}. Closes are signed once "
                "INDEXLEDGER_SIGNING_KEY names a key from `create-key`."
            )
        return max(heads, key=lambda head: head.time)
