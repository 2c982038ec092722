from setuptools import find_packages, setup

setup(
    name="ta_core",
    version="0.1.0",
    packages=find_packages(include=["ta_core*"]),
    package_data={"ta_core": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/ta_core"]),
        ("share/ta_core", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
