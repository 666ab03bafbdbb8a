import json

import jsonpatch


def patch_turns_source_into_target(source: str, target: str) -> None:
    """The patch between two JSON documents, sent as JSON, turns the first into the second."""
    before, after = json.loads(source), json.loads(target)
    patch = jsonpatch.make_patch(before, after).to_string()
    assert jsonpatch.apply_patch(before, json.loads(patch)) == json.loads(target), patch
    assert before == json.loads(source), "the source was changed"
