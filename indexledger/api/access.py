"""Access tokens for the service, and rights in the database."""

from domain.values import Refusal
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Heading, query
from infrastructure.store import grants, tokens
from infrastructure.store.grants import Use
from infrastructure.store.tokens import Role, Token
from projections.view import Answer


class Access(LedgerBase):
    def create_token(
        self,
        owner: str,
        role: Role = "reader",
        *,
        actor: str | None = None,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> str:
        """Make an access token for the service. Only its hash is kept, so it cannot be shown again.

        The secret of a dry run opens nothing.
        """
        with self._maintaining("create-token", actor, reason, dry_run) as connection:
            return tokens.create(connection, owner, role)

    def revoke_token(
        self, id: str, *, actor: str | None = None, reason: str | None = None, dry_run: bool = False
    ) -> Token:
        """Revoke an access token, on every server at once."""
        if not self.exists():
            raise self._database.missing()
        with self._maintaining("revoke-token", actor, reason, dry_run) as connection:
            return tokens.revoke(connection, id.strip())

    def grant(
        self,
        role: str,
        use: Use,
        *,
        actor: str | None = None,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> list[str]:
        """Give a PostgreSQL role the least rights that a writer, a reader or an auditor needs."""
        if self._database.path:
            raise Refusal(
                f"{self.location} is a SQLite file, which has no roles. Set the file's permissions."
            )
        with self._maintaining("grant", actor, reason, dry_run) as connection:
            return grants.grant(connection, role, use)

    @query(None, Heading.SERVICE)
    def tokens(self) -> Answer[Token]:
        """The access tokens, without their secrets."""
        with self._view() as view:
            return view.answer(Token, tokens.listed(view.connection))

    def authenticate(self, secret: str) -> Token | None:
        """The token that has this secret, unless it is revoked."""
        with self._reading() as connection:
            return tokens.find(connection, secret)
