"""A Flask service with planted bugs, and no schema. Each line that fails says so."""

from flask import Flask, abort, request
from werkzeug.exceptions import HTTPException


def create_app():
    app, notes = Flask(__name__), []

    @app.errorhandler(Exception)
    def apologise(error):
        return error if isinstance(error, HTTPException) else ("sorry", 500)

    @app.get("/notes")
    def listed():
        if request.args.get("sort") == "by_length":
            return sorted([len, "all"])  # bug
        return {"count": len(notes)}

    @app.get("/pages/<int:page>")
    def page(page):
        return {"share": 1 / (page % 50)}  # bug

    @app.post("/notes")
    def add():
        data = request.get_json()
        if not isinstance(data, dict) or not isinstance(data.get("text"), str):
            abort(400)
        notes.append(data["text"])
        return "", 204

    @app.get("/third")
    def third():
        return notes[2].missing if len(notes) > 2 else ""  # bug: only after three notes

    return app
