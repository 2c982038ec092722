from setuptools import find_packages, setup

setup(
    name="ta_ros",
    version="0.1.0",
    packages=find_packages(include=["ta_ros*"]),
    package_data={"ta_ros": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/ta_ros"]),
        ("share/ta_ros", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
