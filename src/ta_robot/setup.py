from setuptools import find_packages, setup

EXECUTABLES = ["fleet", "onboard", "watchdog"]

setup(
    name="ta_robot",
    version="0.1.0",
    packages=find_packages(include=["ta_robot*"]),
    package_data={"ta_robot": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/ta_robot"]),
        ("share/ta_robot", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": [f"{name} = ta_robot.{name}:main" for name in EXECUTABLES]},
)
