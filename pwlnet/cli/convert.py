"""pwlnet convert"""

from argparse import Namespace
from typing import Any

from ..formats import extension, write
from .common import Exit, add_network_arguments, protect_input, read_network, size_of


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("convert", help="write a network in another format")
    parser.set_defaults(run=run)
    add_network_arguments(parser)
    parser.add_argument("output", metavar="OUTPUT", help="its extension names the format")
    parser.add_argument("--output-nodes", metavar="FILE", help="for tables; NAME.nodes.csv by default")
    parser.add_argument("--expand", action="store_true", help="make a linear arc of each interval")


def run(arguments: Namespace) -> Exit:
    extension(arguments.output)
    protect_input(arguments, arguments.output, arguments.output_nodes)
    network = read_network(arguments)
    write(network.expanded() if arguments.expand else network, arguments.output, arguments.output_nodes)
    print(f"{arguments.output}: written from {size_of(network)}")
    return Exit.SUCCESS
