from oddpath_client import Client, CriticalQuestion, read_graph
from tests.support.clusters import Cluster
from tests.support.commands import EXAMPLES


def test_a_ranking_of_closures_on_a_cluster_has_the_same_answers():
    town = read_graph(EXAMPLES / "riverton.osm")
    question = CriticalQuestion(trips=EXAMPLES / "riverton.trips.csv", hours=0.5)
    with Cluster(workers=1) as cluster, Client(cluster=cluster.address) as client:
        spread = question.ask(town, client).json()
        assert cluster.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 1
    assert spread == question.ask(town).json() and len(spread["ranked"]) > 20
