"""Run a matrix program under MPI: rank 0 schedules, rank 1 runs this, and the others work.

mpirun -n 4 python examples/mpi_program.py examples/university.mtx examples/query7.txt
"""

import argparse
from pathlib import Path

from dask.distributed import Client
from dask_mpi import initialize
from mpi4py import MPI

from grbalgos import distributed, rdf

parser = argparse.ArgumentParser(description="Run a matrix program under MPI.")
parser.add_argument("matrix")
parser.add_argument("program", type=Path)
parser.add_argument("--interface", default="lo", help="the network to use (default: the loopback)")
arguments = parser.parse_args()

initialize(
    interface=arguments.interface, protocol="tcp", dashboard=False, dashboard_address="127.0.0.1:0"
)
with Client() as client:
    client.wait_for_workers(MPI.COMM_WORLD.size - 2)
    G = distributed.read_matrix(arguments.matrix, client=client, duplicates="error")
    print(G)
    print(rdf.Program.parse(arguments.program.read_text("utf-8")).run(G))
