import uuid

import pytest
import sqlalchemy as sa

from tests.deployment.parts import changed, sql


@pytest.fixture
def owned(new_db):
    """An empty database whose owner is no superuser, and a way to make other roles: (role, its URL)."""
    db = new_db("postgresql")

    def new_role(kind):
        name = f"{kind}_{uuid.uuid4().hex[:8]}"
        sql(db, f"CREATE ROLE {name} LOGIN")
        return name, changed(db, name)

    owner, as_owner = new_role("owner")
    sql(db, f"ALTER DATABASE {sa.make_url(db).database} OWNER TO {owner}")
    return as_owner, new_role
