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

set -euo pipefail
[ $# -gt 0 ] || { echo "usage: sbatch [OPTIONS] job.sbatch PROBLEM [ARGS]" >&2; exit 2; }

trigon=${TRIGON:-trigon}
# A requeued job keeps its id, and so finds this folder again.
folder=$PWD/.trigon-job-${TRIGON_RESUME:-$SLURM_JOB_ID}
log=$folder/coordinator.log

# Settings meant for another cluster must not affect this one.
unset TRIGON_{CONFIG,CLUSTER,HTTP,LISTEN,ADVERTISE,NAME,TLS_CA,TLS_CERT,TLS_KEY}
# The token goes in a file, since every user of a node can read arguments.
export TRIGON_TOKEN_FILE=$folder/token
(umask 077 && mkdir -p "$folder" && head -c 24 /dev/urandom | base64 >"$TRIGON_TOKEN_FILE")

# shellcheck disable=SC2046 # One word for each child.
stop_children() { kill $(jobs -p) 2>/dev/null || true; wait; }
trap stop_children EXIT
trap 'exit 143' TERM
# The time limit is near, so continue in a new allocation.
trap 'scontrol requeue "$SLURM_JOB_ID"; exit 143' USR1

# The first node runs the coordinator as well as a worker, so the two must share the node's memory.
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * SLURM_CPUS_ON_NODE))}
coordinator_memory='' worker_memory=''
if ((megabytes > 0)); then
  coordinator_memory=$((megabytes / 4))M worker_memory=$((megabytes * 3 / 4))M
fi

# Port 0 picks a free port, since other jobs may share the node. The log says which one it picked.
: >"$log"
TRIGON_MEMORY=$coordinator_memory "$trigon" coordinator --listen 0.0.0.0:0 --state "$folder/state" --any-url \
  --worker-wait 5m --log-format json --log-level info 2>>"$log" &
coordinator=$!
until port=$(sed -n '/"listening"/s/.*"address":"[^"]*:\([0-9]*\)".*/\1/p' "$log") && [ -n "$port" ]; do
  kill -0 "$coordinator" 2>/dev/null || { cat "$log" >&2; exit 1; }
  sleep 0.2
done
cluster=${TRIGON_HEAD:-$(hostname)}:$port

# --no-kill, --kill-on-bad-exit and --wait keep the other workers running if one is lost.
TRIGON_MEMORY=$worker_memory srun --overlap --no-kill --kill-on-bad-exit=0 --wait=0 \
  --cpus-per-task="$SLURM_CPUS_PER_TASK" "$trigon" worker --coordinator "$cluster" --give-up 1m &
workers=$!

# The coordinator's store is the only record of the job, so no requeue can submit it twice.
stored_job() { "$trigon" jobs list --cluster "$cluster" --json | sed -n 's/.*"job": *"\([^"]*\)".*/\1/p'; }
job=$(stored_job)
if [ -n "$job" ]; then
  echo "resuming job $job at $cluster" >&2
else
  # Workers read and write the files in this folder where they lie. Any others go through the coordinator.
  "$trigon" "$@" --cluster "$cluster" --shared-folder "$PWD" --detach >/dev/null
  job=$(stored_job)
fi

# The options that say how to deliver the answer belong to the command that fetches it.
delivery=()
while [ $# -gt 0 ]; do
  case $1 in
    -o | --output) delivery+=(--output "$2") ;;
    --argmin | --argmax | --predecessors) delivery+=(--second-output "$2") ;;
    --argmin=* | --argmax=* | --predecessors=*) delivery+=(--second-output "${1#*=}") ;;
    -o?* | --output=* | --json | --stats) delivery+=("$1") ;;
  esac
  shift
done

# In the background, because bash runs no trap while it waits for a command in the foreground.
"$trigon" jobs result "$job" --cluster "$cluster" "${delivery[@]}" &
code=0
wait $! || code=$?

# Let the workers exit cleanly, since srun reports those that it has to kill as errors.
scancel --signal=TERM "$SLURM_JOB_ID" || true
timeout 5 tail --pid="$workers" -f /dev/null || true
stop_children
case $code in
  0 | 3) rm -r "$folder" ;;
  *) echo "the job's state and the coordinator's log are kept in $folder" >&2 ;;
esac
exit "$code"
