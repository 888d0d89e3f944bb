"""A user's own small study, in files with awkward names and formats."""

import pandas as pd
from support.runs import planted_cohort

TABLE = "étude 1/ma table.csv"
CONFIG = {
    "datasets": [{"name": "mes données", "table": TABLE}],
    "sample_sheet": "étude 1/sheet.xlsx",
    "methods": ["licm", "rgz_mcp", "lasso", "trim", "factor_adjusted"],
    "covariates": ["Age", "batch"],
    "replication": [{"name": "b", "table": "other.csv"}],
}


def write_inputs(folder):
    values = planted_cohort()
    values.loc["FLAT"] = 7.0
    values.loc["G999"] = -999  # gives a warning, and is dropped
    (folder / "étude 1").mkdir(parents=True)
    values.add_suffix(".CEL.gz").to_csv(folder / TABLE, sep=";", decimal=",", encoding="utf-16")
    sheet = {"Sample": values.columns, "Age": range(40, 80), "Batch": ["+a", "b"] * 20}
    pd.DataFrame(sheet).to_excel(folder / "étude 1/sheet.xlsx", index=False)
    planted_cohort(seed=1).to_csv(folder / "other.csv")
