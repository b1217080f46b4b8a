from setuptools import Extension, setup

import pwlnet

setup(name="dispatch", ext_modules=[Extension("dispatch", ["dispatch.c"], [pwlnet.get_include()])])
