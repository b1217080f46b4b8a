"""Records the interface of the imported pwlnet, and a file in each format, in a new folder beside this one.

Run it once for each release, with that release installed: python tests/releases/record.py NAME
"""

import json
import pickle
import shutil
import sys
from pathlib import Path

from interface import commands, names
from samples import NETWORK_FORMATS, SOLUTION_FORMATS, VERDICTS, model, networks

import pwlnet


def write_rows(rows, path):
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in rows.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main(name):
    folder = Path(__file__).parent / name
    (folder / "files").mkdir(parents=True)
    write_rows(names(), folder / "names.json")
    write_rows(commands(), folder / "commands.json")
    shutil.copytree(pwlnet.get_include(), folder / "include")
    made = networks()
    for suffix in NETWORK_FORMATS:
        pwlnet.write(made["optimal"], folder / "files" / f"network{suffix}")
    for suffix in SOLUTION_FORMATS:
        pwlnet.write(pwlnet.solve(made["optimal"]), folder / "files" / f"optimal{suffix}")
    for suffix in ".json", ".npz":
        pwlnet.write(made["float32"], folder / "files" / f"float32{suffix}")
        pwlnet.write(pwlnet.solve(made["optimal"], "ipm", crossover=False), folder / "files" / f"interior{suffix}")
        for status in VERDICTS[1:]:
            pwlnet.write(pwlnet.solve(made[status]), folder / "files" / f"{status}{suffix}")
    objects = {status: pwlnet.solve(made[status], "ipm") for status in VERDICTS}
    objects |= {"float32": made["float32"], "model": model(), "result": model().solve()}
    objects |= {"curve": pwlnet.Curve.tiers([(4, 1), (9, 3)]), "error": pwlnet.InvalidNetwork("a cause", arc=2)}
    (folder / "files" / "objects.pickle").write_bytes(pickle.dumps(objects))


if __name__ == "__main__":
    main(sys.argv[1])
