from liquid import Environment

ENVIRONMENT = Environment()


def run(source: str) -> None:
    ENVIRONMENT.from_string(source).render(user={"name": "Ann"}, items=[3, 1, 2], title="Orders")
