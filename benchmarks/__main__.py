"""Runs the benchmarks named, or all, each in a process of its own, and prints Markdown tables."""

import subprocess
import sys

RUNS = {
    "plans": ["plans"],
    "filters": ["filters"],
    "traffic": ["traffic"],
    "hard_questions": ["hard_questions"],
    "main_job": ["main_job"],
    "scan": ["scan"],
    "diversion_roads": ["diversion_roads"],
    "diversion_proofs": ["diversion_roads", "proofs"],
    "metro": ["metro"],
    "metro_directed": ["metro", "--directed", "--costs", "unit", "--limits", "2"],
    "metro_random": ["metro", "--directed", "--random", "--costs", "unit", "--limits", "2"],
    "embedding": ["embedding"],
    "routing": ["routing"],
    "turn_bans": ["turn_bans"],
    "disjoint": ["disjoint"],
    "covering": ["covering"],
    "reading": ["reading"],
    "osm": ["osm"],
    "gis": ["gis"],
    "map": ["map"],
    "startup": ["startup"],
    "server": ["server"],
    "fairness": ["fairness"],
    "memory": ["memory"],
    "memory_estimates": ["memory", "estimates"],
    "cluster": ["cluster"],
    "scaling": ["scaling"],
    "soak": ["server", "soak"],
}
"""For each name, the module and its arguments."""


def main(names: list[str]) -> int:
    if unknown := [name for name in names if name not in RUNS]:
        sys.exit(f"There is no benchmark {unknown[0]!r}: choose from {', '.join(RUNS)}.")
    failed = []
    for name in names or RUNS:
        module, *arguments = RUNS[name]
        print(f"\n## {name}\n\n| What | Figure | Target | Detail |\n| --- | ---: | --- | --- |")
        sys.stdout.flush()
        if subprocess.call([sys.executable, "-m", f"benchmarks.{module}", *arguments]):
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}", file=sys.stderr)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
