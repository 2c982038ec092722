"""The commands for a workstation. `ta_bringup.commands` says what such a module defines."""
