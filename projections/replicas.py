"""A read replica may not yet have a position that its primary has given out."""

import sqlalchemy as sa

from domain.values import StorageError


class ReplicaBehind(StorageError):
    """The same request is answered once the replica has caught up."""

    code = "replica_behind"

    def __str__(self) -> str:
        return f"This read replica does not have {self.args[0]} yet. Try again, or ask the primary."


def refuse_if_behind(connection: sa.Connection, wanted: int, last: int) -> None:
    is_beyond = wanted > last and connection.dialect.name == "postgresql"
    if is_beyond and connection.scalar(sa.text("SELECT pg_is_in_recovery()")):
        raise ReplicaBehind(f"position {wanted}")
