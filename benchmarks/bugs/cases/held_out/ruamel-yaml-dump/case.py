from io import StringIO

from ruamel.yaml import YAML


def _build(node: object) -> object:
    if isinstance(node, dict):
        return {key: _build(item) for key, item in node["pairs"]}
    return [_build(item) for item in node] if isinstance(node, list) else node


def dump_loads_back(document: object, typ: str, flow: bool | None, width: int) -> None:
    """Plain data loads back equal to what was dumped."""
    data, stream = _build(document), StringIO()
    yaml = YAML(typ=typ, pure=True)
    yaml.default_flow_style, yaml.width = flow, width
    yaml.dump(data, stream)
    assert yaml.load(stream.getvalue()) == data, stream.getvalue()
