"""The application that `APPLICATION` names, behind a middleware that writes each request to the folder `REQUESTS`."""

import io
import os
import pickle
import pkgutil
import time

# These routes of httpbin sleep, answer 5xx on purpose, or point at other hosts.
LEFT_OUT = ("/delay", "/drip", "/range", "/status", "/redirect-to")
inner = pkgutil.resolve_name(os.environ["APPLICATION"])
inner = inner() if getattr(inner, "__name__", "") == "create_app" else inner
is_async = not hasattr(inner, "wsgi_app")


def _write(request):
    with open(os.path.join(os.environ["REQUESTS"], str(os.getpid())), "ab") as file:
        file.write(pickle.dumps((time.monotonic(), request)))


class Asgi:
    app = inner

    async def __call__(self, scope, receive, send):
        if scope["type"] != "http":
            return await inner(scope, receive, send)
        body, message = b"", {"more_body": True}
        while message.get("more_body"):
            body += (message := await receive()).get("body", b"")
        _write(({key: value for key, value in scope.items() if key not in ("state", "extensions")}, body))
        waiting = [{"type": "http.request", "body": body}]

        async def again():
            return waiting.pop() if waiting else await receive()

        return await inner(scope, again, send)


class Wsgi:
    app = inner

    def __call__(self, environ, start_response):
        if environ["PATH_INFO"].startswith(LEFT_OUT):
            start_response("404 Not Found", [])
            return []
        body = environ["wsgi.input"].read()
        _write(({key: value for key, value in environ.items() if isinstance(value, str)}, body))
        return inner(environ | {"wsgi.input": io.BytesIO(body)}, start_response)


app = Asgi() if is_async else Wsgi()
