"""Hosts in network namespaces of their own, on a bridge that leads nowhere else."""

import json
import shutil
import subprocess
from contextlib import ExitStack, contextmanager

import pytest

RULES = """
table inet radio {{
    chain input {{
        type filter hook input priority 0;
        iifname != "eth0" accept
        counter
        numgen random mod 100 < {percent} counter drop
    }}
}}
"""


def _run(host, line, text=None):
    done = subprocess.run([*host, *line.split()], input=text, text=True, capture_output=True)
    if done.returncode:
        pytest.skip(f"cannot make network namespaces here: `{line}`: {done.stderr.strip()}")
    return done.stdout


def _namespace(stack):
    """Return a new namespace's holder and the way in. It ends with this process at the latest."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    holder = stack.enter_context(
        subprocess.Popen(["unshare", "--net", "sh", "-c", "echo && exec cat"], text=True, **pipes)
    )
    if not holder.stdout.readline():
        pytest.skip(f"cannot make network namespaces, which takes root: {holder.stderr.read()}")
    return holder.pid, ["nsenter", f"--target={holder.pid}", "--net"]


@contextmanager
def lossy_network(names, percent):
    """Yield, by name, the command that runs a program on that host.

    Each host drops `percent` of the IP packets that reach it from any other.
    """
    if missing := [tool for tool in ("unshare", "nsenter", "ip", "nft") if not shutil.which(tool)]:
        pytest.skip(f"cannot make network namespaces without {', '.join(missing)}")
    with ExitStack() as stack:
        _, switch = _namespace(stack)
        _run(switch, "ip link add air up type bridge mcast_snooping 0")
        hosts = {}
        for number, name in enumerate(names, 1):
            pid, hosts[name] = _namespace(stack)
            _run(switch, f"ip link add port{number} type veth peer name eth0 netns {pid}")
            _run(switch, f"ip link set port{number} master air up")
            _run(hosts[name], f"ip address add 198.51.100.{number}/24 dev eth0")
            _run(hosts[name], "ip link set eth0 up")
            _run(hosts[name], "ip link set lo up")
            _run(hosts[name], "nft -f -", RULES.format(percent=percent))
        yield hosts


def counted(host):
    """Return how many packets have reached a host, and how many of those it dropped."""
    rules = json.loads(_run(host, "nft --json list ruleset"))["nftables"]
    steps = [step for item in rules for step in item.get("rule", {}).get("expr", [])]
    return [step["counter"]["packets"] for step in steps if "counter" in step]
