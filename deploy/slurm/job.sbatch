#!/bin/bash
# Runs one Trigon command inside one allocation, and resumes it after a requeue. From a folder that the nodes share:
#
#   sbatch --nodes=8 --cpus-per-task=32 --mem=64G job.sbatch product min-plus a.npy b.npy -o c.npy
#
# Optional environment variables:
#   TRIGON         the path of the binary, if it is not on the PATH
#   TRIGON_HEAD    the first node's address, if the other nodes can't reach it by its host name
#   TRIGON_RESUME  the Slurm id of an earlier job with the same command, to resume from
#
#SBATCH --job-name=trigon
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=2
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60

[ $# -gt 0 ] || { echo "usage: sbatch [OPTIONS] job.sbatch PROBLEM [ARGS]" >&2; exit 2; }

# Trigon requeues the job on this signal. Until it listens, the signal must not kill it.
trap '' USR1

# Port 0 is any free one, since other jobs may share the node. A requeued job keeps its id, and so finds its state.
exec "${TRIGON:-trigon}" "$1" --srun --listen 0.0.0.0:0 ${TRIGON_HEAD:+--advertise "$TRIGON_HEAD"} \
  --state ".trigon-job-${TRIGON_RESUME:-$SLURM_JOB_ID}" "${@:2}"
