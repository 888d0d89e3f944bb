import numpy as np
import pytest
from support.runs import planted_cohort, rules_run, run, table

pytestmark = pytest.mark.slow


def test_the_workflow_writes_the_network_and_redoes_only_a_missing_shard(tmp_path):
    planted_cohort(1000, 510).to_csv(tmp_path / "here.csv")
    planted_cohort(60, 210, seed=1).drop("G2").to_csv(tmp_path / "there.csv")
    config = {
        "datasets": [{"name": "a", "table": "here.csv"}],
        "replication": [{"name": "b", "table": "there.csv"}],
        "network": {"targets": "all"},
    }
    assert "b can test" in run(tmp_path, config, "network")
    edges = table(tmp_path, "network/edges")
    assert list(edges)[:3] == ["target", "gene", "coefficient"]
    assert {"z", "q_value", "probability"} <= set(edges)
    replicates = edges.query("target == 'BRCA1'").set_index("gene")["replicates"]
    assert (replicates["G1"], np.isnan(replicates["G2"])) == (True, True)
    (shares,) = table(tmp_path, "network/replication").itertuples()
    assert shares.share == pytest.approx(edges["replicates"].dropna().mean())
    page = (tmp_path / "out/network/network.html").read_text()
    assert "://" not in page
    assert page.index(" samples; ") < page.index("The network has")
    assert not (tmp_path / "out/BRCA1").exists()

    kept, lost = sorted(tmp_path.glob("out/work/*/network/edges/*.json"))
    written = kept.stat().st_mtime_ns
    for path in lost, tmp_path / "out/network/edges.tsv":
        path.unlink()
    assert "fit_network" in rules_run(run(tmp_path, config, "network", "--verbose"))
    assert kept.stat().st_mtime_ns == written
    assert table(tmp_path, "network/edges").equals(edges)


def test_asking_for_a_network_without_its_key_gives_the_remedy(tmp_path):
    planted_cohort().to_csv(tmp_path / "here.csv")
    config = {"datasets": [{"name": "a", "table": "here.csv"}]}
    assert "Add the line `network: {}`" in run(tmp_path, config, "network", succeeds=False)
