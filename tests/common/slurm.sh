#!/bin/bash
# Runs a two-node SLURM in the current folder until standard input closes.
# slurm.rs starts this as the first process of new namespaces, so all that it leaves ends with it.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
export SLURM_CONF=$PWD/slurm.conf

# Outside its namespaces this script would rename the machine.
(($$ == 1)) || exit 1
hostname one
echo '127.0.0.1 localhost one two' >hosts
mount --bind hosts /etc/hosts
ip link set lo up
# getaddrinfo takes a machine that has only 127.0.0.1 to be without IPv4.
ip address add 127.0.0.2/8 dev lo

mkdir state {spool,tmp}-{one,two}
cat >"$SLURM_CONF" <<CONF
ClusterName=private
SlurmctldHost=one(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
# cred_expire is also how long a requeued job waits.
AuthInfo=socket=$PWD/munge.socket,cred_expire=5
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool-%n
TmpFS=$PWD/tmp-%n
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd-%n.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd-%n.log
SlurmctldDebug=debug
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerType=sched/builtin
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=one NodeAddr=127.0.0.1 Port=6821 CPUs=4
NodeName=two NodeAddr=127.0.0.1 Port=6822 CPUs=4
PartitionName=all Nodes=ALL Default=YES
CONF

(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --force --socket="$PWD/munge.socket" --key-file="$PWD/munge.key" \
    --pid-file="$PWD/munged.pid" --log-file="$PWD/munged.log" --seed-file="$PWD/munged.seed"
slurmctld
slurmd -N one
slurmd -N two
echo started
read -r _ || true
