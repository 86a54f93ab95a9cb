"""The job files under a real Slurm of one node, which this file starts and which listens on loopback alone.

It needs root, and Debian's Slurm and iproute2, which scripts/test --long installs.
"""

import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from support import BUILD, EXAMPLES, HAS_MPI, SMALL_GRID, ccfm, execute, long, same_bytes

pytestmark = [
    long,
    pytest.mark.skipif(
        os.geteuid() != 0 or not all(map(shutil.which, ("slurmctld", "slurmd", "munged", "ip"))),
        reason="this needs root and Slurm",
    ),
]

SETTINGS = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
AuthInfo=socket={home}/munge.socket
SlurmUser=root
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=40000
PartitionName=usual Nodes=ALL Default=YES PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2
"""
CHAINS = "4e7"


def wait_for(condition, what):
    deadline = time.monotonic() + 150
    while time.monotonic() < deadline:
        if condition():
            return
        time.sleep(0.5)
    pytest.fail(f"waited in vain for {what}\n{logs()}")


@pytest.fixture(scope="module")
def slurm():
    """Runs a command in a network of its own, which has nothing but loopback."""
    # With 127.0.0.1 alone, glibc tells Slurm that there is no IPv4.
    network = "ip link set lo up && ip address add 127.0.0.2/8 dev lo"
    daemons = [
        subprocess.Popen(
            ["unshare", "--net", "sh", "-c", f"{network} && echo && exec sleep 1d"], stdout=subprocess.PIPE
        )
    ]
    if not daemons[0].stdout.readline():
        pytest.skip("a private network cannot be made here")
    with tempfile.TemporaryDirectory(dir="/tmp") as home:  # The path of a socket must be short.
        Path(home).chmod(0o755)
        Path(home, "slurm.conf").write_text(
            SETTINGS.format(host=socket.gethostname().split(".")[0], home=home)
        )
        Path(home, "munge.key").write_bytes(os.urandom(64))
        Path(home, "munge.key").chmod(0o600)
        inside = [
            *("nsenter", f"--net=/proc/{daemons[0].pid}/ns/net", "env", f"SLURM_CONF={home}/slurm.conf"),
            f"PATH={BUILD / 'bin'}:{os.environ['PATH']}",
            *("OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_btl=self,vader"),
            "OMPI_MCA_oob_tcp_if_include=lo",
        ]
        files = [f"--{name}-file={home}/munge.{name}" for name in ("key", "pid", "seed", "log")]
        try:
            daemons.append(
                subprocess.Popen([*inside, "munged", "--foreground", f"--socket={home}/munge.socket", *files])
            )
            wait_for(Path(home, "munge.socket").exists, "munged")
            daemons += [subprocess.Popen([*inside, name, "-D"]) for name in ("slurmctld", "slurmd")]
            wait_for(
                lambda: b"idle" in subprocess.run([*inside, "sinfo"], capture_output=True).stdout, "the node"
            )
            yield lambda *words: execute([*inside, *words])
        finally:
            subprocess.run([*inside, "scancel", "--user=root"], capture_output=True, timeout=120)
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()


def logs():
    return "".join(path.read_text() for path in Path().glob("slurm-*.out"))


def pending(slurm):
    return slurm("squeue", "--noheader", "--array", "--states=pending", "--format=%i").stdout.split()


def go_on(slurm):
    """Slurm holds a requeued job back for two minutes, unless it is told not to."""
    for job in pending(slurm):
        try:
            slurm("scontrol", "update", f"JobId={job}", "StartTime=now")
        except AssertionError as refusal:
            if "no longer pending" not in str(refusal):  # It may have started since it was listed.
                raise


def works_here(pid):
    try:
        return Path(f"/proc/{pid}/cwd").readlink() == Path.cwd()
    except (FileNotFoundError, ProcessLookupError):  # It was another test's, and has ended.
        return False


def held_runs(starts):
    """Stops the processes of ccfm once they have started, so that they cannot end before Slurm has acted."""
    wait_for(lambda: logs().count("back end") >= starts, "the start")
    time.sleep(1)
    found = [int(pid) for pid in execute(["pgrep", "--exact", "ccfm"]).stdout.split()]
    found = list(filter(works_here, found))
    for pid in found:
        os.kill(pid, signal.SIGSTOP)
    return found


def has_usr1_pending(pid):
    return (
        int(re.search(r"ShdPnd:\s*(\w+)", Path(f"/proc/{pid}/status").read_text())[1], 16)
        >> (signal.SIGUSR1 - 1)
        & 1
    )


def stop_twice_and_finish(slurm, job, runs):
    """Once by pre-emption, which sends no --signal here, and once by the time limit."""
    held_runs(runs)  # Slurm sends CONT before TERM.
    slurm("srun", "--partition=urgent", "--ntasks=2", "true")
    assert "PREEMPTION" in logs()
    wait_for(lambda: go_on(slurm) or logs().count("resuming after") == runs, "the return from pre-emption")
    held = held_runs(2 * runs)
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=2")
    wait_for(lambda: all(map(has_usr1_pending, held)), "the signal")
    for pid in held:
        os.kill(pid, signal.SIGCONT)
    wait_for(lambda: len(pending(slurm)) == runs, "the time limit")
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=60")
    wait_for(lambda: go_on(slurm) or not slurm("squeue", "--noheader").stdout, "the end")
    # No timed checkpoint falls in this test, so each stop has written its own.
    resumed = re.findall(r"resuming after (\d+)", logs())
    assert len(resumed) == 2 * runs and int(resumed[0]) < int(resumed[1])


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    directory = tmp_path_factory.mktemp("whole")
    Path(directory, "kernel.toml").write_text(SMALL_GRID + '[run]\nbackend = "cpu"')
    ccfm("evolve", directory / "kernel.toml", "--chains", CHAINS, "-o", directory / "whole.h5")
    return directory / "kernel.toml", directory / "whole.h5"


def test_an_array_that_is_stopped_and_requeued_merges_to_the_bits_of_one_run(slurm, whole):
    options = ("--parsable", "--array=0-1", "--cpus-per-task=1")
    job = slurm("sbatch", *options, EXAMPLES / "cluster/array.slurm", whole[0], CHAINS).stdout.strip()
    stop_twice_and_finish(slurm, job, 2)
    ccfm("merge", "shard-0.h5", "shard-1.h5", "-o", "all.h5")
    assert same_bytes("all.h5", whole[1])


@pytest.mark.skipif(not HAS_MPI, reason="this build has no MPI")
def test_so_do_ranks(slurm, whole):
    Path("mpi.slurm").write_text(
        re.sub(r"#SBATCH --gpus.*\n", "", (EXAMPLES / "cluster/mpi.slurm").read_text())
    )
    options = ("--parsable", "--nodes=1", "--ntasks-per-node=2")
    job = slurm("sbatch", *options, "mpi.slurm", whole[0], CHAINS, "cpu").stdout.strip()
    stop_twice_and_finish(slurm, job, 1)
    assert same_bytes("kernel.h5", whole[1])


@pytest.mark.parametrize("launcher", ["pmi2", "pmix", "none"])
def test_srun_takes_a_single_task_or_a_shard_for_each(slurm, whole, launcher):
    run = f"ccfm evolve {whole[0]} --chains 1e4"
    slurm("srun", f"--mpi={launcher}", "--ntasks=1", "sh", "-c", f"{run} -o one.h5")
    slurm(
        "srun",
        f"--mpi={launcher}",
        "--ntasks=2",
        "sh",
        "-c",
        run + " -o $SLURM_PROCID.h5 --shard $SLURM_PROCID/2",
    )
    ccfm("merge", "0.h5", "1.h5", "-o", "all.h5")
    assert same_bytes("all.h5", "one.h5")
