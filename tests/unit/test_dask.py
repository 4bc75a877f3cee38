"""Runs on a real scheduler with two worker processes."""

import os
import socket
import sys
from contextlib import closing
from pathlib import Path

import pytest
import tomli_w

import pyplume
from builders import EVERY_KIND, STACK, random_weather, scenario
from local_cluster import Cluster
from same_results import AVERAGES, assert_same

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path_factory):
    with closing(Cluster(tmp_path_factory.mktemp("cluster"))) as cluster:
        cluster.start()
        cluster.add_worker()
        cluster.add_worker()
        with distributed.Client(cluster.address, set_as_default=False, timeout=20) as client:
            client.wait_for_workers(2, timeout=90)
            cluster.client = client
            yield cluster


def write_case(folder, hours, source=EVERY_KIND, **tables):
    weather = random_weather(folder / "weather.csv", hours)
    case = scenario(source, weather=weather, average=AVERAGES, **tables)
    (folder / "case.toml").write_text(tomli_w.dumps(case))
    return folder / "case.toml"


@pytest.mark.slow
def test_a_cluster_from_its_start_to_its_loss(cluster, command, tmp_path):
    one, many = tmp_path / "one.nc", tmp_path / "many.nc"
    case = write_case(tmp_path, 300)
    pyplume.run(case, one, threads=1).close()
    command("run", case, "-o", many, "--scheduler", cluster.address)
    assert_same(one, many)

    cases = [scenario(STACK | {"height": height}) for height in (20, 40, 60)]
    cases.append(next((Path(pyplume.__file__).parent / "examples/chloride-leak").glob("*.toml")))
    spread = pyplume.run_many(cases, executor=cluster.client)
    for got, expected in zip(spread, pyplume.run_many(cases, threads=1), strict=True):
        assert got.maxima() == expected.maxima()

    case = write_case(tmp_path, 700, STACK, engine="puff")
    pyplume.run(case, one, threads=1).close()
    pyplume.run(case, tmp_path / "unbroken.nc", executor=cluster.client).close()
    assert_same(one, tmp_path / "unbroken.nc", tolerance=1e-5)
    ended_at = []

    def end_a_worker_that_holds_a_piece(done, total):
        if not ended_at and done > total / 4:
            pids = cluster.client.run(os.getpid)
            held, busy = cluster.client.has_what(), cluster.client.processing()
            chosen = max(pids, key=lambda worker: len(held[worker]) + len(busy[worker]))
            (victim,) = (worker for worker in cluster.workers if worker.pid == pids[chosen])
            victim.kill()
            victim.wait()
            ended_at.append(done)

    pyplume.run(
        case, many, executor=cluster.client, progress=end_a_worker_that_holds_a_piece
    ).close()
    assert ended_at[0] < 350 and len(cluster.client.nthreads()) == 1
    assert_same(tmp_path / "unbroken.nc", many)

    lost = tmp_path / "lost.nc"
    with pytest.raises(OSError, match="connection to the scheduler was lost"):
        pyplume.run(
            case, lost, executor=cluster.address, progress=lambda *_: cluster.scheduler.kill()
        )
    assert not list(tmp_path.glob("*lost*"))


@pytest.mark.slow
def test_an_address_where_nothing_answers(command, tmp_path):
    with socket.socket() as reserved:  # bound and not listening, so it stays closed
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = command("run", write_case(tmp_path, 30), "--scheduler", address, expect=2)
    assert f'scheduler "{address}": no scheduler answered' in done.stderr
    assert not list(tmp_path.glob("*result*"))


@pytest.mark.parametrize(
    "address", ["", "127.0.0.1", "127.0.0.1:port", "127.0.0.1:99999", "http://127.0.0.1:1"]
)
def test_something_else_than_an_address(address):
    with pytest.raises(pyplume.InputError, match="not a host and a port"):
        pyplume.run(scenario(), executor=address)


def test_without_dask_the_message_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(pyplume.InputError, match=r"pip install .dask\[distributed\]"):
        pyplume.run(scenario(), executor="tcp://127.0.0.1:1")
