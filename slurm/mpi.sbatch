#!/bin/bash
# Runs a whole study in one allocation, with a rank on each task. With isoabacus on the PATH:
#
#   sbatch --ntasks=256 slurm/mpi.sbatch study.yaml [OPTIONS OF isoabacus run]
#
# Give sbatch --account and --partition if your cluster needs them. If the job runs out of
# time, submit it again: it resumes from the stored runs.
#SBATCH --job-name=isoabacus-mpi
#SBATCH --output=isoabacus-%j.log
#SBATCH --mem-per-cpu=1000M
#SBATCH --time=01:00:00
set -euo pipefail

exec isoabacus run "$@" --mpi "${SLURM_NTASKS:?give sbatch --ntasks}"
