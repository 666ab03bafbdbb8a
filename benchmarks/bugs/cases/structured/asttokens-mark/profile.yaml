target: case:run
cover: [asttokens]

inputs:
  source: {text: [0, 500]}

classes:
  usual:
    inputs:
      source:
        samples:
          - "import re\nfrom collections import Counter as Bag\n\nWORD = re.compile(r\"\\w+\")\n\ndef tally(text, limit=10, *, lower=True):\n    \"\"\"Counts words.\"\"\"\n    words = [w.lower() if lower else w for w in WORD.findall(text) if len(w) > 2]\n    return Bag(words).most_common(limit)[::-1]\n"
          - "class Account(Base, metaclass=Meta):\n    rate: float = -0.5\n\n    @staticmethod\n    def fee(amount: int, *extra, **named) -> float:\n        assert amount >= 0, \"negative\"\n        return max(1, amount * 2 ** 3) / (1 + rate)\n"
          - "total = 0\nwhile total < 10 and not done:\n    try:\n        a, *rest = next(rows)\n    except (KeyError, ValueError) as error:\n        raise Bad(f\"row {total!r:>4}\") from error\n    else:\n        total += a\n    finally:\n        del rest\n"
          - "async def pump(source, sink):\n    global seen\n    async with sink as out, open(path) as log:\n        async for item in source:\n            await out.send({k: v for k, v in item}, b\"end\")\n    yield lambda x, y=1: (x, {y})\n"
          - "for i in range(3):\n    if i in (1, 2):\n        continue\n    elif i is None:\n        break\n    print(\"%d\" % i, 'x' \"y\", sep=\"\")  # shown\n"
