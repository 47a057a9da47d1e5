"""Two worker processes on loopback."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest
from batch_helpers import assert_identical, contents, random_stacks

import gsdpert as gp
from gsdpert._batch import eager
from gsdpert._cli.batch import cluster
from gsdpert._cli.batch.command import main

da = pytest.importorskip("dask.array")
distributed = pytest.importorskip("distributed")

A, B = random_stacks((60,), 4)
A[7] = np.nan


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **settings
        ) as local,
        distributed.Client(local, set_as_default=False) as connected,
    ):
        assert len({os.getpid(), *connected.run(os.getpid).values()}) == 3
        yield connected


@pytest.fixture
def arguments(client, tmp_path, monkeypatch):
    """The paths are relative to a folder that the workers are not in."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(eager, "BLOCK_BYTES_PER_THREAD", 7 * 256)
    np.savez_compressed("stack.npz", A=A, B=B)
    return ["stack.npz", "--order", "iuc", "--relative", "1e-9", "--entrywise"]


def test_dask_arrays_on_a_cluster(client):
    options = {"kind": "nonlinear", "order": lambda alpha, beta: abs(alpha) < abs(beta)}
    result = gp.batch(da.from_array(A, (16, 4, 4)), B, **options)
    expected = gp.batch(A, B, **options)
    assert_identical(result.compute(scheduler=client), expected)
    assert_identical(client.compute(result).result(), expected)


def test_the_command_writes_the_same_bytes_on_a_cluster(client, arguments, tmp_path, monkeypatch):
    main([*arguments, "--out", "here"])
    monkeypatch.setattr(eager, "run", None)  # only the workers can compute now
    assert main([*arguments, "--out", "there", "--scheduler", client.scheduler.address]) == 0
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


def test_a_lost_connection_is_reported_and_the_run_goes_on(
    client, arguments, tmp_path, monkeypatch
):
    run = cluster.run

    def disconnecting(own_client, plan, chunks):
        for columns in run(own_client, plan, chunks):
            yield columns
            own_client.close()

    monkeypatch.setattr(cluster, "run", disconnecting)
    with pytest.raises(OSError, match="run again"):
        main([*arguments, "--out", "resumed", "--scheduler", client.scheduler.address])
    for out in ("resumed", "whole"):
        main([*arguments, "--out", out])
    assert contents(tmp_path / "resumed") == contents(tmp_path / "whole")


SCHEDULER = """
import sys, distributed
cluster = distributed.LocalCluster(
    n_workers=0, host="127.0.0.1", dashboard_address=None,
    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
)
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""


def test_a_scheduler_that_dies_is_one_line(tmp_path):
    np.save(tmp_path / "A.npy", A)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}

    def start(*arguments):
        process = processes.enter_context(
            subprocess.Popen([sys.executable, *arguments], cwd=tmp_path, text=True, **pipes)
        )
        processes.callback(process.kill)
        return process

    with ExitStack() as processes:
        scheduler = start("-c", SCHEDULER)
        address = scheduler.stdout.readline().strip()
        command = start("-m", "gsdpert", "batch", "A.npy", "--out=out", "--scheduler", address)
        assert command.stderr.readline().startswith("Took A")
        time.sleep(0.5)  # a loss before the chunk is sent takes Dask's timeout to show
        scheduler.kill()
        assert command.wait(timeout=120) == 2
        (complaint,) = command.stderr.read().splitlines()
    assert complaint.startswith(f"gsdpert: lost the scheduler at {address}; ")


def test_workers_of_another_version_are_refused(client, arguments, tmp_path, monkeypatch):
    monkeypatch.setattr(gp, "__version__", "0.0.1")
    with pytest.raises(ValueError, match="a worker has gsdpert"):
        main([*arguments, "--out", "out", "--scheduler", client.scheduler.address])
    assert not list((tmp_path / "out").rglob("*.npy"))


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1"])
def test_a_malformed_address_leaves_nothing(arguments, address):
    with pytest.raises((ValueError, OSError), match="scheduler"):
        main([*arguments, "--out", "out", "--scheduler", address])
    assert not os.path.exists("out")


def test_without_dask_the_extra_is_named(client, arguments, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ImportError, match=r"gsdpert\[dask\]"):
        patch.setitem(sys.modules, "distributed", None)
        main([*arguments, "--out", "out", "--scheduler", client.scheduler.address])
