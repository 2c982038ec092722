from glob import glob

from setuptools import find_packages, setup

setup(
    name="ta_bringup",
    version="0.1.0",
    packages=find_packages(include=["ta_bringup*"]),
    package_data={"ta_bringup": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/ta_bringup"]),
        ("share/ta_bringup", ["package.xml"]),
        ("share/ta_bringup/config", glob("config/*.*")),
        ("share/ta_bringup/config/examples", glob("config/examples/*.*")),
        ("share/ta_bringup/config/maps", glob("config/maps/*.*")),
        ("share/ta_bringup/launch", glob("launch/*.launch.py")),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "ta = ta_bringup.cli:main",
            "program = ta_bringup.program:main",
        ]
    },
)
