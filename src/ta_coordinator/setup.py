from setuptools import find_packages, setup

EXECUTABLES = ["relay", "monitor", "station", "viewer"]

setup(
    name="ta_coordinator",
    version="0.1.0",
    packages=find_packages(include=["ta_coordinator*"]),
    package_data={"ta_coordinator": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/ta_coordinator"]),
        ("share/ta_coordinator", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [f"{name} = ta_coordinator.{name}:main" for name in EXECUTABLES]
    },
)
