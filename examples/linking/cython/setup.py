from Cython.Build import cythonize
from setuptools import Extension, setup

import pwlnet

OPENMP = ["-fopenmp"]
sweep = Extension("sweep", ["sweep.pyx"], [pwlnet.get_include()], extra_compile_args=OPENMP, extra_link_args=OPENMP)
setup(name="sweep", ext_modules=cythonize([sweep]))
