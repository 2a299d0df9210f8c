#!/usr/bin/env bash
# Run a command beside a one-node Slurm that exists only for it:  with-slurm.sh COMMAND...
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
# The daemons live in a network namespace of their own, so they can neither reach nor be reached by a real cluster.
set -euo pipefail

fail() { echo "with-slurm.sh: $*" >&2; exit 1; }
standard=/etc/slurm/slurm.conf

if [ "${1:-}" != --inside ]; then
    [ "$(id -u)" = 0 ] || fail "needs root"
    for tool in slurmctld slurmd sbatch munged ip unshare; do
        command -v "$tool" >/dev/null || fail "$tool is not installed"
    done
    if [ -e "$standard" ] || [ -L "$standard" ]; then
        fail "$standard exists, and is left as it is; run this on a machine that has no Slurm configured"
    fi
    exec unshare --net bash "$0" --inside "$@"
fi
shift

home=$(mktemp -d)
daemons=()
stop() {
    scancel --me 2>/dev/null || true
    for daemon in "${daemons[@]}"; do
        kill "$daemon" 2>/dev/null && wait "$daemon" || true
    done
    [ ! "$standard" -ef "$home/slurm.conf" ] || rm "$standard"
    rm -rf "$home"
}
trap stop EXIT
start() {
    "$@" >"$home/$1.log" 2>&1 &
    daemons=($! "${daemons[@]}")
}
await() {
    for _ in $(seq 150); do
        if "$@"; then return; fi
        sleep 0.2
    done
    tail "$home"/*.log >&2
    fail "Slurm did not start"
}
idle() { [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }

ip link set lo up
ip address add 127.0.0.2/8 dev lo  # name lookups need one address besides the usual loopback
chmod 755 "$home"
mkdir "$home/controller" "$home/node"
cat >"$home/slurm.conf" <<CONFIG
ClusterName=zeno
SlurmUser=root
SlurmctldHost=localhost(127.0.0.1)
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=test Nodes=localhost Default=YES State=UP
SlurmdParameters=config_overrides
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/controller
SlurmctldPidFile=$home/controller.pid
SlurmdSpoolDir=$home/node
SlurmdPidFile=$home/node.pid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
ReturnToService=2
CONFIG
# Snakemake's job steps drop SLURM_CONF, so the file must also be found in the standard place.
export SLURM_CONF=$home/slurm.conf
mkdir -p "$(dirname "$standard")"
ln -s "$SLURM_CONF" "$standard"

mungekey --create --keyfile "$home/munge.key"
start munged --foreground --socket "$home/munge.socket" --key-file "$home/munge.key" \
    --pid-file "$home/munge.pid" --seed-file "$home/munge.seed" --origin 127.0.0.1
await test -S "$home/munge.socket"
start slurmctld -D -c
start slurmd -D -N localhost
await idle

ZENO_TEST_SLURM=1 "$@"
