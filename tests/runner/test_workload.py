from support.made_up_results import settings
from support.runs import ROOT

from prodselect.runner.workload import count_parts, is_light, target_batches


def test_the_number_of_jobs_follows_the_work_and_the_executor():
    example = [{"name": "a", "table": str(ROOT / "resources/example/GSE7390.tsv.gz")}]
    small, large = settings(datasets=example), settings(datasets=[{"name": "a", "geo": "GPL96"}])
    assert (is_light(small), is_light(large)) == (True, False)
    assert (count_parts(small, 2, False), count_parts(small, 100, True)) == (2, 1)
    assert count_parts(settings(datasets=example, targets=list("ABCD")), 2, False) == 1
    assert count_parts(large, 100, True) > 10


def test_only_small_targets_share_cluster_jobs():
    example = [{"name": "a", "table": str(ROOT / "resources/example/GSE7390.tsv.gz")}]
    platform, targets = [{"name": "a", "geo": "GPL96"}], list("ABCDEF")
    batches = target_batches(settings(datasets=example, targets=targets))
    assert list(map(list, batches)) == [list("ABCD"), list("EF")]
    assert not target_batches(settings(datasets=platform, targets=targets))
    assert not target_batches(settings(datasets=example))
