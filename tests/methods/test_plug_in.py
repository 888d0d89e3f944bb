"""A method from another package reaches the tables and the report with no change to ours."""

import os
import re

from support.runs import ROOT, command, output_of, planted_cohort, table


def test_the_method_in_the_architecture_page_runs_through_to_the_report(tmp_path):
    page = (ROOT / "docs/architecture.md").read_text()
    (tmp_path / "top_two.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1])
    installed = tmp_path / "top_two-1.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Name: top_two\nVersion: 1\n")
    (installed / "entry_points.txt").write_text("[prodselect.methods]\ntop_two = top_two:TopTwo\n")
    planted_cohort().to_csv(tmp_path / "matrix.csv")
    config = {"datasets": [{"name": "a", "table": "matrix.csv"}], "methods": ["top_two"]}
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert "top_two" in output_of(command(tmp_path, config), tmp_path, env=environment)

    selected = table(tmp_path, "BRCA1/selected_genes")
    assert list(selected["gene"]) == list(table(tmp_path, "BRCA1/screen")["gene"][:2])
    assert table(tmp_path, "BRCA1/cmse").set_index("method").loc["top_two", "beats_mean"]
    report = (tmp_path / "out/report.html").read_text()
    assert "<th>Top two</th>" in report
    assert "The two genes most correlated with the target were taken." in report
