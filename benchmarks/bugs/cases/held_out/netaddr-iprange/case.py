import ipaddress

from netaddr import IPAddress, IPNetwork, IPRange


def range_agrees_with_ipaddress(start: tuple[int, int], size: int, index: int, prefix: int) -> None:
    """A range's CIDR blocks, items and members agree with the standard library and with integers."""
    version, first = start
    bits, address = (32, ipaddress.IPv4Address) if version == 4 else (128, ipaddress.IPv6Address)
    last = min(first + size, 2**bits) - 1
    found, model = IPRange(str(address(first)), str(address(last))), range(first, last + 1)
    assert found.size == len(model)

    blocks = ipaddress.summarize_address_range(address(first), address(last))
    expected = [(version, int(block.network_address), block.prefixlen) for block in blocks]
    assert [(block.version, block.first, block.prefixlen) for block in found.cidrs()] == expected

    if -len(model) <= index < len(model):
        assert found[index] == IPAddress(model[index], version)
    probe = (first + index) % 2**bits
    assert (IPAddress(probe, version) in found) == (probe in model)

    prefix = min(prefix, bits)
    low = probe >> (bits - prefix) << (bits - prefix)
    high = low + 2 ** (bits - prefix) - 1
    assert (IPNetwork(f"{address(low)}/{prefix}") in found) == (first <= low and high <= last)
