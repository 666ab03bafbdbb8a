"""Web applications, with the real frameworks."""

import random
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fuzzgauge

SERVICES = Path(__file__).parents[2] / "targets/services"


@pytest.fixture(autouse=True)
def services(project):
    shutil.copytree(SERVICES, project.folder, dirs_exist_ok=True)


def by_error(report):
    assert {finding.status for finding in report.findings} == {"confirmed"}
    return {finding.error: finding for finding in report.findings}


def test_fastapi_with_no_profile():
    report = fuzzgauge.run("shop:app", tests=20_000, seed=1, jobs=1)
    calls = [(finding.error, finding.call) for finding in report.findings]
    planted = {"offset=500": "IndexError", "/items/73219": "KeyError", "SALE-": "ValueError", "-02-29": "ValueError"}
    for words, error in (planted | {"GET /carts/": "ZeroDivisionError"}).items():
        assert any(own == error and words in call for own, call in calls), calls
    assert {finding.status for finding in report.findings} == {"confirmed"}
    (violation,) = (each for each in report.findings if each.kind == "schema")
    assert any('"count": 64' in word for word in shlex.split(violation.curl))
    exported = fuzzgauge.export("shop:app")
    assert not exported.left_out, exported.notices
    done = subprocess.run([sys.executable, "-m", "pytest", "-q", *exported.files], capture_output=True, text=True)
    assert f"{exported.tests} failed" in done.stdout


def test_a_flask_factory_behind_an_error_handler():
    findings = by_error(fuzzgauge.run("notes:create_app", tests=6000, seed=1, jobs=1))
    assert findings.keys() == {"TypeError", "ZeroDivisionError", "AttributeError"}
    assert "GET /notes?sort=by_length" in findings["TypeError"].call
    assert findings["AttributeError"].call.count("POST /notes") >= 3
    assert all(finding.fails for finding in fuzzgauge.replay("notes:create_app").findings)


DJANGO = """
    import json
    from django.conf import settings
    from django.core.asgi import get_asgi_application
    from django.core.wsgi import get_wsgi_application
    from django.http import HttpResponse
    from django.urls import path, re_path

    settings.configure(
        ROOT_URLCONF=__name__, SECRET_KEY="test", ALLOWED_HOSTS=["localhost"],
        MIDDLEWARE=["django.middleware.csrf.CsrfViewMiddleware"],
    )
    STATE, ALLOWED = [], "Bearer open-sesame"

    def reset():
        STATE.clear()

    def year(request, year):
        if request.headers.get("Authorization") != ALLOWED:
            return HttpResponse(status=401)
        if year == "2001":
            raise KeyError(request.headers["Authorization"])
        return HttpResponse(1 / (int(year) - 2000))

    def vote(request, poll):
        if request.method == "POST" and request.POST.get("choice") == "none":
            STATE[poll]
        return HttpResponse()

    urlpatterns = [re_path(r"^years/(?P<year>200[0-9])/$", year), path("polls/<int:poll>", vote)]
    wsgi, asgi = get_wsgi_application(), get_asgi_application()
"""


@pytest.mark.parametrize("protocol", ["wsgi", "asgi"])
def test_django_and_signing_in(project, monkeypatch, protocol):
    project.write("web.py", DJANGO)
    report = fuzzgauge.run(f"web:{protocol}", tests=2500, seed=1, jobs=1)
    assert "choice=none" in by_error(report)["IndexError"].call
    assert any("may have run: GET /years/{year}/" in notice for notice in report.notices)
    monkeypatch.setenv("TOKEN", "open-sesame")
    project.write(
        "p.yaml",
        f"target: web:{protocol}\nreset: web:reset\nheaders:\n  Authorization: Bearer ${{TOKEN}}\n  Cookie: a=b",
    )
    report = fuzzgauge.run("p.yaml", tests=300, seed=1, jobs=1)
    assert "${TOKEN}" in by_error(report)["ZeroDivisionError"].curl
    assert not any("may have run" in notice for notice in report.notices)
    assert "sesame" not in str(report.to_json())
    monkeypatch.setenv("TOKEN", "expired")
    assert "SignInRefused" in {finding.error for finding in fuzzgauge.replay("p.yaml").findings if finding.fails}


def test_the_rate_from_a_log_is_its_share_of_failing_requests(project):
    rng, lines = random.Random(1), ["starting up"]
    for _ in range(20_000):
        page = rng.randrange(1, 10**6)
        target, status = (f"/pages/{page}", 200 if page % 50 else 500) if rng.random() < 0.75 else ("/notes", 200)
        lines.append(f'203.0.113.9 - - [01/Jan/2026:00:00:00 +0000] "GET {target}?api_key=hush HTTP/1.1" {status} 5')
    project.write("access.log", "\n".join(lines))
    text = fuzzgauge.init("notes:create_app", calls="access.log", output="p.yaml")
    assert "203.0.113" not in text
    assert "hush" not in text
    assert "Skipped 1 line" in text
    usage = fuzzgauge.run("p.yaml", tests=6000, stages="use", seed=1, jobs=1).profiles["default"]
    assert usage.observed_5xx == pytest.approx(sum(" 500 " in line for line in lines) / 20_000, rel=1e-3)
    assert usage.failure_rate.low < usage.observed_5xx < usage.failure_rate.high
    assert usage.classes["GET /notes"].failures == 0
    measured = fuzzgauge.measure("p.yaml", "access.log")
    assert (measured.calls, measured.differs) == (20_000, False)


def test_a_startup_that_fails_is_no_pass(project):
    project.write("shop.py", (SERVICES / "shop.py").read_text().replace("list(range(500))", "1 / 0"))
    with pytest.raises(fuzzgauge.SetupError, match="raised ZeroDivisionError"):
        fuzzgauge.run("shop:app", tests=10, jobs=1)


MOUNTED = """
    import logging
    from fastapi import APIRouter, FastAPI
    from fastapi.responses import JSONResponse, RedirectResponse
    from pydantic import BaseModel, Field
    from starlette.middleware.httpsredirect import HTTPSRedirectMiddleware

    app, inner, router = FastAPI(), FastAPI(), APIRouter(prefix="/r")
    app.add_middleware(HTTPSRedirectMiddleware)
    app.add_exception_handler(ValueError, lambda request, error: JSONResponse({}, 500))

    class Price(BaseModel):
        euros: float = Field(json_schema_extra={"multipleOf": 0.01})

    @router.get("/hidden", include_in_schema=False)
    async def hidden(n: int):
        return 1 / n

    @inner.get("/deep")
    async def deep(n: int):
        return [1][n]

    @app.get("/logs")
    async def logs():
        try:
            {}["harmless"]
        except KeyError:
            logging.getLogger().exception("no cache")
        raise ValueError

    @app.get("/price")
    async def price() -> Price:
        return Price(euros=19.99)

    @app.get("/private")
    async def private():
        return RedirectResponse("/elsewhere")

    app.include_router(router)
    app.mount("/v2", inner)
"""


def test_hidden_and_mounted_routes_behind_a_redirect_to_https(project):
    project.write("web.py", MOUNTED)
    report = fuzzgauge.run("web:app", tests=600, seed=1, jobs=1)
    assert {error: finding.call.partition("?")[0] for error, finding in by_error(report).items()} == {
        "ZeroDivisionError": "GET /r/hidden",
        "IndexError": "GET /v2/deep",
        "ValueError": "GET /logs",
    }
    assert any("may have run: GET /private." in notice for notice in report.notices)


def test_a_function_named_like_a_factory_is_tested_as_one(project):
    project.write("plain.py", "import flask\n\ndef get_app(n: int = 0):\n    return 10 // n")
    assert by_error(fuzzgauge.run("plain:get_app", tests=200, seed=1, jobs=1)).keys() == {"ZeroDivisionError"}


def test_an_application_that_only_redirects_is_no_pass(project):
    lines = ["import flask", "app = flask.Flask(__name__)", "app.before_request(lambda: flask.redirect('/login'))"]
    project.write("web.py", "\n".join([*lines, "app.get('/a')(lambda: 1 / 0)"]))
    report = fuzzgauge.run("web:app", tests=50, seed=1, jobs=1)
    assert report.exit_code == 2
    assert "1 of 1 route only refused or redirected" in report.verdict


def test_a_swagger_2_document_gives_the_body(project):
    project.write(
        "web.py",
        """
        import flask

        app = flask.Flask(__name__)
        body = {"in": "body", "name": "pet", "schema": {"$ref": "#/definitions/Pet"}}
        document = {"swagger": "2.0", "basePath": "/v1", "paths": {"/pets": {"post": {"parameters": [body]}}}}
        document["definitions"] = {"Pet": {"required": ["legs"], "properties": {"legs": {"enum": [4]}}}}
        app.get("/swagger.json", endpoint="document")(lambda: document)
        app.post("/v1/pets")(lambda: 1 / 0 if flask.request.data == b'{"legs": 4}' else "")
        """,
    )
    assert by_error(fuzzgauge.run("web:app", tests=50, seed=1, jobs=1)).keys() == {"ZeroDivisionError"}


def test_a_serializer_of_the_rest_framework_gives_the_body(project):
    project.write(
        "web.py",
        """
        from django.conf import settings
        from django.core.wsgi import get_wsgi_application

        rest = {"DEFAULT_AUTHENTICATION_CLASSES": [], "UNAUTHENTICATED_USER": None}
        settings.configure(ROOT_URLCONF=__name__, SECRET_KEY="test", ALLOWED_HOSTS=["*"], REST_FRAMEWORK=rest)
        app = get_wsgi_application()
        from rest_framework import mixins, routers, serializers, viewsets

        class Pet(serializers.Serializer):
            name, owner = serializers.CharField(max_length=5), serializers.EmailField()
            legs = serializers.IntegerField(min_value=2, max_value=4)

            def create(self, data):
                return 1 / 0

        class Pets(mixins.CreateModelMixin, viewsets.GenericViewSet):
            serializer_class = Pet

        router = routers.SimpleRouter()
        router.register("pets", Pets, "pets")
        urlpatterns = router.urls
        """,
    )
    assert by_error(fuzzgauge.run("web:app", tests=50, seed=1, jobs=1)).keys() == {"ZeroDivisionError"}


def test_a_path_with_slashes_is_held_to_its_schema(project):
    code = """
    from fastapi import FastAPI
    from fastapi.responses import JSONResponse
    app = FastAPI()
    @app.get("/files/{name:path}")
    def size(name: str) -> int: return JSONResponse("large") if "/" in name else 1
    """
    project.write("files.py", code)
    assert [each.kind for each in fuzzgauge.run("files:app", tests=3000, seed=1, jobs=1).findings] == ["schema"]


def test_an_answer_of_a_route_for_all_paths_breaks_no_other_schema(project):
    code = """
    from fastapi import FastAPI
    app = FastAPI()
    @app.get("/users/{name}")
    def one(name: str) -> int: return 1
    @app.get("/{rest:path}")
    def page(rest: str): return {"page": rest}
    """
    project.write("pages.py", code)
    assert not fuzzgauge.run("pages:app", tests=3000, seed=1, jobs=1).findings


def test_an_answer_of_another_route_breaks_no_schema_and_a_handlers_own_invalid_url_is_a_finding(project):
    code = """
    import httpx2
    from fastapi import FastAPI
    app = FastAPI()
    @app.get("/items/")
    def every() -> list[int]: return [1]
    @app.get("/items/count")
    def count() -> int: return 1
    @app.get("/items/{name}")
    def one(name: str) -> str: return name
    @app.get("/host")
    def host(url: str) -> str: return httpx2.URL(url).host
    """
    project.write("items.py", code)
    report = fuzzgauge.run("items:app", tests=4000, seed=1, jobs=1)
    assert {finding.call.partition("?")[0] for finding in report.findings} == {"GET /host"}
    assert any(finding.error.endswith("InvalidURL") for finding in report.findings)
