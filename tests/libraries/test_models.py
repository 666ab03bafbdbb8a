"""pydantic, attrs and pandas, without a profile."""

import pytest

import fuzzgauge

CASES = {
    "aliases": """
        from pydantic import AliasChoices, BaseModel, Field
        class Lesson(BaseModel):
            room: str = Field(alias="class")
            day: int = Field(validation_alias=AliasChoices("week-day", "wd"))
            seats: int = Field(validation_alias="places")
        def f(lesson: Lesson):
            return 1 // lesson.seats
    """,
    "types": """
        import pydantic as p
        class Account(p.BaseModel):
            email: p.EmailStr
            contact: p.NameEmail
            site: p.HttpUrl
            database: p.PostgresDsn
            password: p.SecretStr
            address: p.IPvAnyAddress
            network: p.IPvAnyNetwork
            made: p.AwareDatetime
            born: p.PastDate
            ends: p.FutureDatetime
            key: p.UUID1
            quota: p.ByteSize
            extra: p.Json[list[int]]
            blob: p.Base64Str
            logo: p.FilePath
            orders: p.NonNegativeInt
        def f(account: Account):
            return 1 // account.orders
    """,
    "validator": """
        from pydantic import BaseModel, model_validator
        class Span(BaseModel):
            low: int
            high: int
            @model_validator(mode="after")
            def in_order(self):
                assert self.low <= self.high
                return self
        def f(span: Span):
            assert span.low <= span.high
            return 1 // span.low
    """,
    "attrs": """
        import attrs
        @attrs.define
        class Share:
            unit: str = attrs.field(validator=attrs.validators.in_(["percent", "permille"]))
            _count: int = attrs.field(validator=[attrs.validators.ge(0), attrs.validators.lt(9)])
        def f(share: Share):
            return 1 // share._count
    """,
    "frame": """
        import pandas as pd
        def f(orders: pd.DataFrame):
            orders["total"] = orders["price"] * orders.amount
            assert orders["name"].str.len().min() >= 0
            return orders["total"].sum() + 1 // int((orders["state"] == "open").sum())
    """,
}


@pytest.mark.parametrize("name", CASES)
def test_real_objects_reach_the_planted_fault(project, name):
    project.write("m.py", CASES[name])
    report = fuzzgauge.run("m:f", tests=1000, jobs=1, seed=1)
    assert [(finding.error, finding.status) for finding in report.findings] == [("ZeroDivisionError", "confirmed")]
    assert name == "validator" or not any("discarded" in notice for notice in report.notices)
