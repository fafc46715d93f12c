"""Subscriptions and access tokens."""

from indexledger.api.base import LedgerBase
from infrastructure import tokens
from infrastructure.tokens import Role, Token
from projections.view import Answer


class Service(LedgerBase):
    def create(self) -> bool:
        """Make an empty ledger, unless there is one. Returns whether it did."""
        if self.exists():
            return False
        with self._writing() as connection:
            connection.commit()
        return True

    def create_token(self, owner: str, role: Role = "reader") -> str:
        """Make an access token for the service. Only its hash is kept, so it cannot be shown again."""
        with self._writing() as connection:
            secret = tokens.create(connection, owner, role)
            connection.commit()
        return secret

    def revoke_token(self, id: str) -> Token:
        """Revoke an access token, on every server at once."""
        if not self.exists():
            raise self._database.missing()
        with self._writing() as connection:
            token = tokens.revoke(connection, id.strip())
            connection.commit()
        return token

    def tokens(self) -> Answer[Token]:
        """The access tokens, without their secrets."""
        with self._view() as view:
            return view.answer(Token, tokens.listed(view.connection))

    def authenticate(self, secret: str) -> Token | None:
        """The token that has this secret, unless it is revoked."""
        with self._reading() as connection:
            return tokens.find(connection, secret)
