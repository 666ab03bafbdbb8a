import netaddr


def parse(text):
    if "*" in text:
        return netaddr.glob_to_cidrs(text)
    return str(netaddr.EUI(text) if "-" in text else netaddr.IPNetwork(text))
