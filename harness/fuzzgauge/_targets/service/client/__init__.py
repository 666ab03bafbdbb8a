"""Sends requests to an application in this process. Exported tests carry a copy, so it stands alone."""

from .encoding import MORE, ORIGIN, OWN, Request, Step, request_of
from .linking import EARLIER, linked
from .schemas import SchemaViolation
from .session import Client, NoRequest, ServerError, SignInRefused, require_signed_in

__all__ = [
    "EARLIER",
    "MORE",
    "ORIGIN",
    "OWN",
    "Client",
    "NoRequest",
    "Request",
    "SchemaViolation",
    "ServerError",
    "SignInRefused",
    "Step",
    "linked",
    "request_of",
    "require_signed_in",
]
MODULES = ("encoding", "linking", "catching", "schemas", "session")  # each needs only earlier ones
