import numpy as np
import pytest

import trigon

EDGES = "from,to,km\na,b,1\nb,c,2\nc,a,5\nc,d,7\n"


@pytest.fixture
def graph(tmp_path):
    (tmp_path / "roads 100%.csv").write_text(EDGES)
    return tmp_path / "roads 100%.csv"


def test_a_url_gives_what_its_path_does(graph):
    assert trigon.triangle(graph.as_uri()) == trigon.triangle(graph) != []


def test_each_output_goes_to_its_url(graph, tmp_path):
    urls = [(tmp_path / name).as_uri() for name in ("d.npy", "p.npy")]
    job = trigon.apsp.to(*urls).submit(graph.as_uri(), predecessors=True)
    assert job.wait(30)["shape"] == [4, 4]
    assert set(urls) <= set(job.status().written)

    expected = trigon.apsp(graph, predecessors=True)
    assert np.array_equal(np.load(tmp_path / "d.npy"), expected.matrix)
    assert np.array_equal(np.load(tmp_path / "p.npy"), expected.predecessors)


def test_a_list_is_written_with_the_files_names(graph, tmp_path):
    trigon.count_per.to((tmp_path / "c.csv").as_uri())(graph, "vertex")
    assert (tmp_path / "c.csv").read_text() == "vertex,count\na,1\nb,1\nc,1\nd,0\n"


def test_what_cannot_be_written_is_refused(graph, tmp_path):
    url = (tmp_path / "d.npy").as_uri()
    with pytest.raises(TypeError, match="0 matrices or lists"):
        trigon.count.to(url)(graph)
    with pytest.raises(trigon.BadInputError, match="no URL"):
        trigon.apsp.to("d.npy")(graph)
    with pytest.raises(trigon.BadInputError, match="labels"):
        trigon.apsp.to(url)(pytest.importorskip("networkx").path_graph("abc"))


def test_a_standing_cluster_keeps_to_its_roots(servers, graph, tmp_path):
    address = servers.coordinator(f"--data-root={(tmp_path / 'elsewhere').as_uri()}")
    with (
        trigon.Cluster(address, token=servers.token) as cluster,
        pytest.raises(trigon.BadInputError, match="data_root"),
    ):
        trigon.count(graph.as_uri(), cluster=cluster)
