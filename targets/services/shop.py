"""A FastAPI service with planted bugs. Each line that fails says so."""

import contextlib
import datetime

from fastapi import FastAPI, HTTPException, Query, Request
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

CARTS = {}


@contextlib.asynccontextmanager
async def lifespan(app):
    yield {"stock": list(range(500))}


app = FastAPI(lifespan=lifespan)


class Order(BaseModel):
    coupon: str = Field(max_length=40)
    count: int = Field(ge=1, le=99)


class Total(BaseModel):
    cents: int


@app.get("/items")
async def items(request: Request, offset: int = Query(0, ge=0, le=500)):
    return {"first": request.state.stock[offset]}  # bug: the bound is one too high


@app.get("/items/{number}")
def item(number: int):
    if number == 73_219:
        return {}["retired"]  # bug
    return {"number": number}


@app.post("/orders", response_model=Total)
async def order(order: Order):
    if order.coupon.startswith("SALE-"):
        return {"cents": 100 * order.count // int(order.coupon[5:])}  # bug
    if order.count == 64:
        return JSONResponse({"cents": "many"})  # bug: not as declared
    return {"cents": 100 * order.count}


@app.get("/renewal")
async def renewal(day: datetime.date):
    if day.year == datetime.MAXYEAR:
        raise HTTPException(400)
    return {"day": day.replace(year=day.year + 1)}  # bug: a leap day


@app.post("/carts", status_code=201)
async def new_cart():
    CARTS[name := f"cart-{len(CARTS) * 7919 + 10007}"] = []
    return {"id": name}


@app.get("/carts/{cart_id}/mean")
async def mean(cart_id: str):
    if cart_id not in CARTS:
        raise HTTPException(404)
    return {"mean": sum(CARTS[cart_id]) / len(CARTS[cart_id])}  # bug: a new cart is empty
