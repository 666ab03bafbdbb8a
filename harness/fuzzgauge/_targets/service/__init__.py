"""An ASGI or WSGI application as the target. Each test is a request, after any earlier ones that it needs."""
