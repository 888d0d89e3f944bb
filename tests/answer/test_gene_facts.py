"""What an answer says of one gene, beyond its z."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, ttest_ind
from support.tumours import study_of, tumours

from prodselect.core.errors import InputError

RELAPSE = {"name": "relapse", "time": "months", "event": "event"}


def test_a_hazard_ratio_has_its_own_p_value_and_i_squared():
    frames, rng = {"a": tumours(1, genes=60), "b": tumours(2, genes=60)}, np.random.default_rng(0)
    sheets = {
        name: pd.DataFrame(
            {"months": rng.exponential(np.exp(side * (f["DTL"] - 8))), "event": 1}, f.index
        )
        for (name, f), side in zip(frames.items(), (0.4, -0.2), strict=True)
    }
    answer = study_of(*frames.values(), samples=sheets).find(RELAPSE)
    each, pooled = answer.evidence.query("gene == 'DTL'"), answer.gene("DTL")
    effects = np.log(each["hazard_ratio"])
    weights = (np.log(each["hazard_ratio_high"] / each["hazard_ratio"]) / norm.ppf(0.975)) ** -2
    mean = np.average(effects, weights=weights)
    assert np.allclose(
        each["hazard_ratio_p_value"], 2 * norm.sf(abs(effects) * weights**0.5), atol=0
    )
    assert np.isclose(pooled["hazard_ratio_p_value"], 2 * norm.sf(abs(mean) * weights.sum() ** 0.5))
    assert np.isclose(pooled["hazard_ratio_i2"], 1 - 1 / (weights @ (effects - mean) ** 2))
    assert pooled["hazard_ratio_i2"] > 0.8


def test_a_difference_has_the_p_value_of_a_t_test():
    frame, group = tumours(1, 12, 60), np.arange(12) % 2
    study = study_of(frame, samples={"a": pd.DataFrame({"group": group}, frame.index)})
    p_values = study.find({"name": "group", "field": "group"}).genes["log2_difference_p_value"]
    assert np.allclose(
        p_values[frame.columns], ttest_ind(frame[group == 1], frame[group == 0]).pvalue
    )


def test_a_partner_whose_plain_correlation_has_the_other_sign_is_marked():
    frame = tumours(1, 200)
    answer = study_of(frame.assign(DTL=frame["DTL"] - 2 * frame["GATA3"].sub(8) / 1.2)).find(
        "BRCA1"
    )
    assert answer.layers.opposite == ["DTL"]
    assert answer.gene("DTL")["correlation"] < 0 < answer.gene("DTL")["combined_z"]
    assert "has the other sign for DTL*." in " ".join(str(answer).split())


def test_a_gene_that_passes_on_its_values_alone_is_named():
    frame, rng = tumours(1, effect=0), np.random.default_rng(0)
    is_resistant = np.arange(100) < 4
    sheet = pd.DataFrame({"ic50": rng.normal(size=100) + 8 * is_resistant}, frame.index)
    frame["DTL"] += 10 * is_resistant
    answer = study_of(frame, samples={"a": sheet}).find({"name": "ic50", "field": "ic50"})
    assert (answer.layers.on_values_only, answer.layers.broad) == (["DTL"], [])
    assert "DTL goes with ic50 on its values, but not on its ranks" in str(answer)
    assert "at all" not in str(answer)


def test_on_noise_hardly_any_gene_passes_on_its_values_alone():
    frame = tumours(1, genes=100, effect=0)
    answers = study_of(frame).find_many(frame.columns[:40])
    assert sum(bool(answer.layers.on_values_only) for answer in answers.values()) <= 2


def test_a_gene_is_found_by_any_of_its_names():
    answer = study_of(tumours(1, genes=60).rename(columns={"DTL": "CCDC56", "NBR1": "ERBB2"})).find(
        "BRCA1"
    )
    for name in "CCDC56", "COA3", "coa3", "COA3 (CCDC56)":
        assert answer.gene(name).name == "CCDC56"
    for name in "HER2", 2064, "ENSG00000141736.13":
        assert answer.gene(name).name == "ERBB2"
    answer.annotation.loc[["CCDC56", "PGAP1"], "symbol"] = "BORCS8-MEF2B", "CCDC56"
    assert answer.gene("CCDC56").name == "PGAP1"
    for name, message in ("BRCA1", "is no candidate"), ("ERBB22", "Did you mean ERBB2"):
        with pytest.raises(InputError, match=message):
            answer.gene(name)
