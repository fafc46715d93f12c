"""Requests made from the OpenAPI document, valid and not. SCHEMATHESIS_EXAMPLES asks for more."""

import os

import httpx
import schemathesis
from hypothesis import Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from indexledger import Ledger
from tests.serving import bearer, server_thread, three_days
from tests.tiny import DAYS

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXAMPLES = int(os.environ.get("SCHEMATHESIS_EXAMPLES", "1"))
KNOWN = {"code": "T", "index": "T", "security": "AAA"}


def with_known_names(case):
    """Random names are all refused as unknown, and so would never reach the rules behind that check."""
    for part in (case.path_parameters, case.body):
        if isinstance(part, dict):
            part.update({name: known for name, known in KNOWN.items() if name in part})
            part.update({name: DAYS[2] for name in part if name.endswith("date")})


def test_generated_requests_get_no_server_error_and_only_documented_answers(new_db):
    with (
        Ledger(new_db("postgresql"), actor="tester") as ledger,
        server_thread(three_days(ledger)) as (_, address),
    ):
        headers = bearer(ledger.create_token("generator", "approver"))
        schema = schemathesis.openapi.from_dict(
            httpx.get(f"{address}/openapi.json", trust_env=False, timeout=60).json()
        )
        statuses = set()
        for found in schema.get_all_operations():
            operation = found.ok()

            @settings(max_examples=EXAMPLES, phases=[Phase.generate])
            @given(operation.as_strategy() | operation.as_strategy(generation_mode=GenerationMode.NEGATIVE))
            def request(case):
                for _ in range(2):
                    answer = case.call(base_url=address, headers=headers)
                    case.validate_response(answer, checks=CHECKS)
                    statuses.add(answer.status_code)
                    with_known_names(case)

            request()
        assert statuses >= {200, 404, 422}
        ledger.verify()
