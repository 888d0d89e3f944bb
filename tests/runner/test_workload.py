from support.made_up_results import settings
from support.runs import ROOT

from prodselect.runner.workload import count_selection_jobs, is_light


def test_the_number_of_jobs_follows_the_work_and_the_executor():
    example = [{"name": "a", "table": str(ROOT / "resources/example/GSE7390.tsv.gz")}]
    small, large = settings(datasets=example), settings(datasets=[{"name": "a", "geo": "GPL96"}])
    assert (is_light(small), is_light(large)) == (True, False)
    assert (count_selection_jobs(small, 2, False), count_selection_jobs(small, 100, True)) == (2, 1)
    assert count_selection_jobs(settings(datasets=example, targets=list("ABCD")), 2, False) == 1
    assert count_selection_jobs(large, 100, True) > 10
