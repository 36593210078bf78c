"""Threads, signals, forks and executors."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import softmatch

#: Seconds after which something has hung.
PATIENCE = 120


def test_other_threads_run_during_a_solve_and_ctrl_c_ends_it(plant):
    pair = plant(300)
    # The timer's thread needs the GIL to send the signal.
    timer = threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    start = time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            softmatch.align(
                pair.a, pair.b, relax="s-nwda", refine="fw", iters=10**9, time_limit=PATIENCE
            )
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - start < PATIENCE
    assert softmatch.align(pair.a, pair.b).metrics.edge_correctness == 1


def use_everything(a, b):
    softmatch.classes(a, b)
    softmatch.score(a, b, softmatch.align(a, b, relax="spectral").matching)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_process_forked_after_a_solve_can_solve(lesmis):
    use_everything(*lesmis[:2])
    child = multiprocessing.get_context("fork").Process(target=use_everything, args=lesmis[:2])
    child.start()
    child.join(PATIENCE)
    code = child.exitcode
    child.kill()
    assert code == 0


def on_the_gpu(a, b):
    found = softmatch.align(a, b, backend="gpu", relax="nwda", iters=8, refine="none")
    assert found.adapter
    return found.matching


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")
def test_threads_share_the_gpu_and_a_forked_process_opens_its_own(lesmis):
    with ThreadPoolExecutor(4) as pool:
        matchings = list(pool.map(lambda _: on_the_gpu(*lesmis[:2]), range(4)))
    with multiprocessing.get_context("fork").Pool(1) as child:
        matchings.append(child.apply_async(on_the_gpu, lesmis[:2]).get(PATIENCE))
    assert all(matching == matchings[0] for matching in matchings)


@pytest.fixture(params=["none", "threads", "processes", "dask"])
def executor(request, tmp_path):
    if request.param == "none":
        yield None
    elif request.param == "dask":
        cluster = LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
        )
        with cluster, Client(cluster, timeout=PATIENCE) as client:
            yield client.get_executor()
    else:
        with (ThreadPoolExecutor if request.param == "threads" else ProcessPoolExecutor)(2) as pool:
            yield pool


def test_one_bad_pair_does_not_lose_the_others(plant, executor):
    planted = [plant(seed=seed) for seed in range(3)]
    pairs = [(pair.a, pair.b) for pair in planted]
    pairs[2] += ({"threads": 3, "truth": dict(enumerate(planted[2].partner))},)
    pairs += [(np.ones((2, 3)), np.eye(2)), (np.eye(2),), (threading.Lock(), np.eye(2))]
    with pytest.warns(softmatch.AlignmentWarning, match="3 of 6 pairs failed; pair 3.*square"):
        results = softmatch.align_many(iter(pairs), executor=executor, seed=1)

    for pair, found in zip(planted, results, strict=False):
        assert found.indices_b.tolist() == pair.partner.tolist()
        assert found.soft is None
    assert [type(result) for result in results[3:5]] == [ValueError, ValueError]
    assert isinstance(results[5], Exception)
    assert (results[2].threads, results[2].metrics.accuracy) == (3, 1)
    all_cores = softmatch.align(*pairs[0]).threads
    assert results[0].threads == (all_cores if executor is None else 1)


@pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")
def test_any_option_can_be_a_pairs_own(tmp_path):
    graph = nx.Graph([(0, 1, {"w": 2}), (1, 2, {"w": 3})])
    table = pd.DataFrame({"u": [0, 1], "v": [1, 2], "t": [5, 6]})
    layer, other = (nx.Graph([(0, 2)]),) * 2, (nx.path_graph(3),) * 2
    for shared, own, graphs in (
        ({"weight": None}, {"weight": "w"}, (graph, graph)),
        ({"weight": "w"}, {"weight": None}, (graph, graph)),
        ({"layer": layer}, {"layer": other}, (graph, graph)),
        ({"layers": layer}, {"layer": other}, (graph, graph)),
        ({"layer": layer}, {"layers": None}, (graph, graph)),
        ({"columns_a": ["u", "t"], "columns_b": ["u", "t"]}, {"columns": "u,v"}, (table, table)),
    ):
        ours, theirs = softmatch.align_many([(*graphs, own), graphs], **shared)
        assert ours.metrics == softmatch.align(*graphs, **own).metrics != theirs.metrics
        assert theirs.metrics == softmatch.align(*graphs, **shared).metrics

    pairs = [(graph, graph, {"vertices": tmp_path / f"{at}.tsv"}) for at in range(2)]
    results = softmatch.align_many(pairs, seeds=zip([0], [2], strict=True))
    assert [found.matching[0] for found in results] == [2, 2]
    assert len(list(tmp_path.iterdir())) == 2
    with pytest.raises(ValueError, match="give each its own `merged`"):
        softmatch.align_many(pairs, merged=tmp_path / "m.tsv")
