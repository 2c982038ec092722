import pytest
from bench import Bench

from ta_bringup import loopback


@pytest.fixture
def bench(tmp_path):
    """A lab on loopback, in a DDS domain of its own."""
    with loopback.private_domain() as domain, Bench(tmp_path, loopback.environment(domain)) as lab:
        yield lab
