"""Functions that raise Opened for inputs that mutation is unlikely to guess. `unlocking.py` runs them."""

import struct
import zlib
from dataclasses import dataclass


class Opened(Exception):
    pass


def product(a: int, b: int) -> None:
    if a > 1 and b > 1 and a * b == 1_022_117 * 997:
        raise Opened


def residues(n: int) -> None:
    if n % 1009 == 17 and n % 1013 == 404 and n % 1019 == 911:
        raise Opened


def linear_system(x: int, y: int, z: int) -> None:
    if 3 * x + 5 * y - 2 * z == 45_036 and 7 * x - y + 4 * z == 18_554 and x + y + z == 8_964:
        raise Opened


def bit_fields(word: int) -> None:
    version, flags, length = word >> 28 & 0xF, word >> 16 & 0xFFF, word & 0xFFFF
    if version ^ flags == 0x5A3 and (flags << 4 ^ length) & 0xFFFF == 0xBEEF and version + length % 13 == 11:
        raise Opened


def list_sum(amounts: list[int]) -> None:
    if len(amounts) >= 4 and all(0 < amount < 5000 for amount in amounts):  # noqa: SIM102
        if sum(amounts) == 12_345 and amounts[0] - amounts[-1] == 1234 and amounts[1] == 2 * amounts[2]:
            raise Opened


def split_fields(line: str) -> None:
    fields = line.split(":")
    if len(fields) == 3 and fields[0] == "box" and all(f.isascii() and f.isdigit() for f in fields[1:]):
        width, height = map(int, fields[1:])
        if width + height == 90_210 and width - 3 * height == 1002:
            raise Opened


def quadratic(x: int) -> None:
    if x * x - 20_014 * x + 76_384_173 == 0:
        raise Opened


def pythagoras(a: int, b: int) -> None:
    if 0 < a < b and a**2 + b**2 == 9_425**2:
        raise Opened


def multiplicative_hash(n: int) -> None:
    if (n * 2_654_435_761 ^ 0x5BD1E995) & 0xFFFFFFFF == 0x1BADB002:
        raise Opened


def xorshift(state: int) -> None:
    state &= 0xFFFFFFFF
    state ^= state << 13 & 0xFFFFFFFF
    state ^= state >> 17
    state ^= state << 5 & 0xFFFFFFFF
    if state == 0x6EE4450B:
        raise Opened


def rolling_cipher(password: str) -> None:
    if len(password) != 8:
        return
    previous = 0x2A
    for character, wanted in zip(password, (89, 34, 221, 187, 188, 151, 76, 132)):
        previous = (previous * 7 + ord(character) ^ 0xC3) % 256
        if previous != wanted:
            return
    raise Opened


def check_digits(code: str) -> None:
    if len(code) == 10 and code.isascii() and code.isdigit():
        digits = [int(character) for character in code]
        weighted = sum(place * digit for place, digit in enumerate(digits, 1))
        if weighted % 97 == 39 and sum(digits) == 77 and int(code[:5]) - int(code[5:]) == -17_398:
            raise Opened


def packet(data: bytes) -> None:
    if len(data) >= 9:
        kind, length, check = struct.unpack_from(">HHI", data)
        if kind + length == 70_001 and check == (kind * 31 + length) ^ 0xA5A5A5A5 and sum(data[:9]) % 256 == 0:
            raise Opened


def fletcher(data: bytes) -> None:
    low = high = 0
    for byte in data:
        low = (low + byte) % 65_521
        high = (high + low) % 65_521
    if high << 16 | low == 0x0E5302E2:
        raise Opened


def narrow_band(x: float, y: float) -> None:
    if abs(0.3 * x + 1.7 * y - 4321.5) < 1e-4 and abs(x / 8 - y + 77.25) < 1e-4:
        raise Opened


@dataclass
class Order:
    quantity: int
    cents: int
    discount: int


def invoice(order: Order) -> None:
    total = order.quantity * 1299 + order.cents
    is_usual = 0 <= order.cents < 1299 and 0 < order.discount < total
    if is_usual and total - order.discount == 7_654_417 and total // 100 == 3 * order.discount:
        raise Opened


def clock(seconds: int) -> None:
    minutes, second = divmod(seconds, 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    if days * hour == 9_971 * 23 and minute + second == 117 and minute > second:
        raise Opened


def digit_sum(number: int) -> None:
    if number > 0 and number % 9973 == 5 and sum(map(int, str(number))) == 70 and number < 10**9:
        raise Opened


def table_lookup(a: int, b: int) -> None:
    squares = [(i * i * 37 + 11) % 1021 for i in range(200)]
    if squares[a % 200] * 1000 + squares[b % 200] == 767_276 and a // 200 == b + 123_456:
        raise Opened


def crc(data: bytes) -> None:
    """The checksum is computed in C, where no formula follows it."""
    if zlib.crc32(data) == 0x0D4A1185:
        raise Opened
