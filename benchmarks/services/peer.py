"""Runs schemathesis on `served:app`, in this process, with all its phases and until the time is up."""

import json
import sys
import time

import schemathesis
import served
from schemathesis.engine import from_schema


def refuse_network(event, _arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise PermissionError("the benchmark stays in its process")


async def as_a_server(scope, receive, send):
    """Starlette raises again after its 500, which would end schemathesis's tests of that route."""
    try:
        await served.app(scope, receive, send)
    except Exception:
        if scope["type"] != "http":
            raise


def with_document(environ, start_response):
    if environ["PATH_INFO"] != "/document.json":
        return served.app(environ, start_response)
    if sys.argv[3].startswith("/"):
        document = served.inner.test_client().get(sys.argv[3]).json
        document = {key: value for key, value in document.items() if key not in ("host", "schemes")}
    else:
        with open(sys.argv[3]) as file:
            document = json.load(file)
    start_response("200 OK", [("Content-Type", "application/json")])
    return [json.dumps(document).encode()]


sys.addaudithook(refuse_network)
seconds, seed = int(sys.argv[1]), int(sys.argv[2])
end = time.monotonic() + seconds
while time.monotonic() < end:
    seed += 1000
    config = schemathesis.Config.from_dict({"seed": seed, "continue-on-failure": True, "max-time": seconds})
    config.projects.default.checks.update(included_check_names=["not_a_server_error"])
    if served.is_async:
        schema = schemathesis.openapi.from_asgi(sys.argv[3], as_a_server, config=config)
    else:
        schema = schemathesis.openapi.from_wsgi("/document.json", with_document, config=config)
    for _event in from_schema(schema).execute():
        pass
