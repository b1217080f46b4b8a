"""`pwlnet config`: the flags that build C code against this installation."""

from __future__ import annotations

import argparse

from .. import linking


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser("config", help="print the flags that build C code against pwlnet")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--include", action="store_true", help="only the folder of pwlnet.h")
    only.add_argument("--cflags", action="store_true", help="only the compiler's flags")
    only.add_argument("--libs", action="store_true", help="only the linker's flags for a stand-alone program")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.include:
        print(linking.get_include())
    else:
        compiler = [] if arguments.libs else linking.compile_flags()
        linker = [] if arguments.cflags else linking.link_flags()
        print(*compiler, *linker)
    return 0
