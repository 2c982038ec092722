"""Reads an SROS 2 policy as its permissions do."""

from fnmatch import fnmatchcase
from xml.etree import ElementTree


def allowed(policy, verb, name):
    """Return the enclaves that may `verb` the topic or service `name`."""
    enclaves = set()
    for enclave in ElementTree.fromstring(policy).iter("enclave"):
        for profile in enclave.iter("profile"):
            namespace = profile.get("ns").rstrip("/")
            for rule in profile.findall(f"*[@{verb}='ALLOW']/*"):
                pattern = rule.text.replace("~", profile.get("node"))
                if fnmatchcase(name, pattern if pattern[0] == "/" else f"{namespace}/{pattern}"):
                    enclaves.add(enclave.get("path"))
    return enclaves
