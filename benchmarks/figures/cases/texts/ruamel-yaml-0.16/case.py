import io

from ruamel.yaml import YAML


def round_trip(text):
    yaml = YAML()
    yaml.dump(yaml.load(text), io.StringIO())
