import sys

import atheris

with atheris.instrument_imports():
    import hpack


def TestOneInput(data):
    provider = atheris.FuzzedDataProvider(data)
    headers = [(provider.ConsumeBytes(4), provider.ConsumeBytes(40)) for _ in range(provider.ConsumeIntInRange(0, 90))]
    assert hpack.Decoder().decode(hpack.Encoder().encode(headers), raw=True) == headers


if __name__ == "__main__":
    atheris.Setup(sys.argv, TestOneInput)
    atheris.Fuzz()
