# All that a build needs, from conda-forge and without root. docs/clusters.md has the commands.
name: topofront
channels:
  - conda-forge
  - nodefaults
dependencies:
  - petsc >=3.24 real*
  - mpich
  - hdf5 * mpi_mpich*
  - rust >=1.89
  - c-compiler
  - pkg-config
  # The bindings to MPI and PETSc are generated from their headers. libclang needs those of its own clang.
  - clang 22.*
  - libclang 22.*
