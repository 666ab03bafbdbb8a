from parse import parse


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def parse_undoes_format(prefix: str, fields: list[tuple[str, int | float | str]], separator: str, named: bool) -> None:
    """parse() recovers the values that str.format() wrote with the same template."""
    names = [f"field{index}" if named else "" for index in range(len(fields))]
    slots = [f"{{{name}:{spec}}}" if spec else f"{{{name}}}" for name, (spec, _) in zip(names, fields)]
    template = _literal(prefix) + _literal(separator).join(slots)
    values = [value for _, value in fields]
    text = template.format(*values, **dict(zip(names, values)))
    result = parse(template, text)
    assert result is not None, (template, text)
    found = [result[name] for name in names] if named else list(result.fixed)
    expected = [float(format(value, spec)) if isinstance(value, float) else value for spec, value in fields]
    assert found == expected, (template, text, found)
