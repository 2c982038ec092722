from setuptools import find_packages, setup

EXECUTABLES = ["bases", "gazebo_bridge", "gazebo_station", "simulator", "viewer"]

setup(
    name="ta_sim",
    version="0.1.0",
    packages=find_packages(include=["ta_sim*"]),
    package_data={"ta_sim": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/ta_sim"]),
        ("share/ta_sim", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": [f"{name} = ta_sim.{name}:main" for name in EXECUTABLES]},
)
