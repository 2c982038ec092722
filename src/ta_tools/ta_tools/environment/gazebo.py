"""Installs Gazebo from conda-forge, for `ta setup --gazebo`."""

from __future__ import annotations

import os
import shutil

from ta_sim.gazebo.install import HOW_TO_GET, Gazebo, find_gazebo, private_prefix, require_gazebo
from ta_tools.environment.steps import SetupError, exclusively, say, succeeds

# Harmonic, Jazzy's partner. conda-forge lacks its Python bindings, but later ones talk to it.
_PACKAGES = ("python=3.11", "gz-sim8", "gz-transport-python=15", "gz-msgs-python=12")
_INSTALLERS = ("micromamba", "mamba", "conda")


def provide_gazebo() -> Gazebo:
    """Return a Gazebo that works, and install one first if there is none."""
    if os.environ.get("TA_GAZEBO"):
        return require_gazebo()
    if found := find_gazebo():
        return found
    variables = (os.environ.get("MAMBA_EXE"), os.environ.get("CONDA_EXE"))
    installer = next(
        filter(None, map(shutil.which, filter(None, (*_INSTALLERS, *variables)))), None
    )
    if installer is None:
        raise SetupError(f"no Gazebo was found; {HOW_TO_GET}, and run this again")
    prefix = private_prefix()
    with exclusively(prefix.with_name("gazebo-setup")):
        if found := find_gazebo():  # another process may have installed it by now
            return found
        say(f"installing Gazebo from conda-forge into {prefix}: 0.8 GB to download, 3 GB on disk")
        shutil.rmtree(prefix, ignore_errors=True)
        create = [installer, "create", "--yes", "--quiet", "--prefix", str(prefix)]
        channel = ["--override-channels", "--channel", "conda-forge"]
        if not succeeds([*create, *channel, *_PACKAGES], os.environ, prefix.parent):
            raise SetupError("Gazebo did not install; see above, and check the network")
        if found := find_gazebo():
            return found
    raise SetupError(f"the Gazebo in {prefix} does not start")
