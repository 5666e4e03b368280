#!/bin/bash
# Runs the controller as a job, for clusters that end long processes on the login node.
# It submits the shards and does the light stages. With isoabacus on the PATH:
#
#   sbatch slurm/controller.sbatch study.yaml [OPTIONS OF isoabacus run]
#
# Give sbatch --account and --partition if your cluster needs them. If the job runs out of
# time, submit it again: it resumes from the stored runs.
#SBATCH --job-name=isoabacus
#SBATCH --output=isoabacus-%j.log
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --mem=2500M
#SBATCH --time=01:00:00
set -euo pipefail

# The profile beside the config, as `isoabacus init` writes it, or else the packaged one.
profile=$(dirname "${1:?give the config of the study}")/slurm
[ -f "$profile/config.yaml" ] || profile=slurm
exec isoabacus run "$@" --profile "$profile"
