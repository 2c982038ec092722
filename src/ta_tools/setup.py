from setuptools import find_packages, setup

setup(
    name="ta_tools",
    version="0.1.0",
    packages=find_packages(include=["ta_tools*"]),
    package_data={"ta_tools": ["py.typed", "replay/assets/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/ta_tools"]),
        ("share/ta_tools", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["ta = ta_tools.cli:main", "page = ta_tools.page:main"]},
)
