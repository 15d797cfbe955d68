"""The methods of the service: each turns a request into a solver call, and its result back."""

from functools import partial

from oddpath_server.calls.dispatch import Rpc
from oddpath_server.rpcs import detours, filters, planning, problems, routing, storage, traffic
from oddpath_server.rpcs.solving import Resources, solve


def all_rpcs(resources: Resources) -> list[Rpc]:
    store = resources.store
    on_graph = partial(partial, solve, resources)
    return [
        Rpc("UploadGraph", partial(storage.upload, store)),
        Rpc("GetGraph", partial(storage.describe, store), admitted=False),
        Rpc("ListGraphs", partial(storage.list_all, store), admitted=False),
        Rpc("DeleteGraph", partial(storage.delete, store), admitted=False),
        Rpc("AnalyzeGraph", on_graph(problems.analyze), "analysing the graph"),
        Rpc("Plan", on_graph(planning.plan), "finding the plan", early=True),
        Rpc("CheckPlan", on_graph(planning.check_plan), "checking the plan"),
        Rpc("RankSites", on_graph(planning.rank_sites), "ranking sites"),
        Rpc("Assign", on_graph(traffic.assign), "assigning trips"),
        Rpc("FindFilters", on_graph(filters.find_filters), "placing filters", early=True),
        Rpc("CheckFilters", on_graph(filters.check_filters), "checking the filters"),
        Rpc("FindDetours", on_graph(detours.find_detours), "finding the detours"),
        Rpc("Divert", on_graph(problems.divert), "finding the diversion", early=True),
        Rpc("Scan", on_graph(problems.scan), "scanning"),
        Rpc("FindPath", on_graph(routing.find_path), "finding the path"),
        Rpc("FindWalk", on_graph(problems.find_walk), "finding the walk"),
        Rpc("Embed", on_graph(problems.embed), "embedding the graph"),
        Rpc("PrepareRouting", on_graph(routing.prepare), "building the hierarchy"),
        Rpc("Distances", on_graph(routing.distances), "finding distances"),
        Rpc("Matrix", on_graph(routing.matrix), "finding distances"),
        Rpc("FindDisjointPaths", on_graph(problems.find_disjoint), "finding disjoint paths"),
        Rpc("FindCoveringWalk", on_graph(problems.cover), "finding the walk", early=True),
    ]
