"""Time grbalgos and its peers in one run, check that they agree, and print the ratios."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import datasets, kernels
from benchmarks.engines import ENGINES
from benchmarks.measure import in_new_process, use_threads


def main() -> None:
    peers = [name for name in ENGINES if name != "grbalgos"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--scale", type=int, default=20)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--graphs", nargs="+", choices=datasets.MAKERS, default=datasets.MAKERS)
    parser.add_argument("--kernels", nargs="+", choices=kernels.KERNELS, default=kernels.KERNELS)
    parser.add_argument("--peers", nargs="*", choices=peers, default=peers)
    options = parser.parse_args()
    use_threads(options.threads)
    with tempfile.TemporaryDirectory() as folder:
        for graph in options.graphs:
            path = in_new_process(datasets.make, graph, options.scale, Path(folder))
            for job, row in kernels.run(graph, path, options.kernels, ["grbalgos", *options.peers]):
                ours = row.pop("grbalgos")
                others = (f"{n} {t.warm:.3g} s ({t.warm / ours.warm:.1f}x)" for n, t in row.items())
                print(f"{job}: {ours.warm:.3g} s, first {ours.first:.3g} s;", "; ".join(others))


if __name__ == "__main__":
    main()
