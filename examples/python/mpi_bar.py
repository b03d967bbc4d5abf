"""A bar with one subdomain on each MPI rank, held at one end and pulled against a stop.

make mpi
QPSSN_LIBRARY=build/libqpssn-mpi.so mpirun -n 2 python examples/python/mpi_bar.py
"""

import numpy as np
import scipy.sparse
from mpi4py import MPI

import qpssn

comm, cells = MPI.COMM_WORLD, 10
last = cells * comm.size  # the number of the bar's last unknown

# This rank's piece of a bar of length 1 and stiffness 1, under a force of 2 for each unit of length.
strain = scipy.sparse.eye(cells, cells + 1, 1) - scipy.sparse.eye(cells, cells + 1)
K = last * strain.T @ strain
f = abs(strain).T @ np.full(cells, 1 / last)
numbers = cells * comm.rank + np.arange(cells + 1)

stop = scipy.sparse.eye(1, last + 1, last)
r = qpssn.feti([K], [f], [numbers], fixed=[0], N=stop, gap=0.25, comm=comm)
if comm.rank == comm.size - 1:
    print(f"{r.status}: the end moves {r.subdomain_u[0][-1]:.4f} and the stop carries {r.normal[0]:.4f}")
