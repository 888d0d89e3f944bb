"""Null tests and real checks for traits, survival and subgroups. Prints Markdown tables."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from cohorts import offline_study
from markdown_table import print_table
from r_packages import has_r_packages

from prodselect import load_genes
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.gene_sets import score_sets
from prodselect.answer.subgroups import Subgroups, compare_subgroups
from prodselect.targets.gene import GeneTarget
from prodselect.targets.registry import target_of

SAMPLES = 100  # of SCAN-B, for the shuffled traits
STRONG = ["ERBB2", "CD2", "FOXM1", "ESR1", "COL1A1"]  # targets whose links could seem to differ


def prepared(frame, sheet):
    study = offline_study({"scanb": frame}, {"scanb": pd.DataFrame(sheet, frame.index)})
    return CohortSet(study.cohorts, study.settings.answer)


def layers_found(cohorts, **keys):
    evidence = cohorts.scan(target_of({"name": "trait", **keys}))[1]
    return {
        "A partner": evidence.is_finding.any(),
        "A gene set": (score_sets(cohorts.gene_sets, evidence)["q_value"] <= 0.05).any(),
        "A broad gene": (evidence.plain_q_values <= 0.05).any(),
    }


def rates(label, runs):
    return {"Case": label, **pd.DataFrame(runs).mean().map("{:.1%}".format)}


def shuffled_traits(frame, rng, runs):
    frame, order = frame[:SAMPLES], np.arange(SAMPLES)
    kinds = {
        "Skewed numbers": rng.lognormal(size=SAMPLES),
        "Three grades": order % 3 + 1,
        "Two levels of 50": order < 50,
        "A level of 8": order < 8,
        "Survival, 50 events": order < 50,
        "Survival, 10 events": order < 10,
    }
    for kind, values in kinds.items():
        sheet = {f"f{k}": rng.permutation(values) for k in range(runs)}
        times = {f"t{name}": np.ceil(rng.exponential(30, SAMPLES)) for name in sheet}
        cohorts, is_survival = prepared(frame, sheet | times), kind.startswith("Survival")
        keys = ({"time": f"t{f}", "event": f} if is_survival else {"field": f} for f in sheet)
        yield rates(kind, [layers_found(cohorts, **entry) for entry in keys])


def batch_traits(frame, rng, runs):
    """A batch shifts a third of the genes by about half their spread, and shifts the trait too."""
    frame, batch = frame[:SAMPLES], np.arange(SAMPLES) % 2
    shifts = rng.normal(0, 0.5, frame.shape[1]) * (rng.random(frame.shape[1]) < 1 / 3)
    frame = frame + np.outer(batch, shifts * frame.std())
    for kind in "Numbers", "Two levels":
        values = 1.5 * batch + rng.normal(size=(runs, SAMPLES))
        sheet = {
            f"f{k}": trait if kind == "Numbers" else (trait > 0.75) * 1
            for k, trait in enumerate(values)
        }
        cohorts = prepared(frame, sheet)
        ours = [
            cohorts.scan(target_of({"name": "trait", "field": f}))[1].is_finding.any()
            for f in sheet
        ]
        theirs = {"A gene by limma": limma_finds(frame, sheet)} if has_r_packages("limma") else {}
        yield rates(kind, {"A partner": ours, **theirs})


def limma_finds(frame, sheet):
    with tempfile.TemporaryDirectory() as folder:
        frame.T.to_csv(Path(folder, "genes.tsv"), sep="\t")
        pd.DataFrame(sheet).to_csv(Path(folder, "traits.tsv"), sep="\t")
        words = ["Rscript", Path(__file__).parent / "peers/limma_traits.R", folder]
        return np.array(subprocess.check_output(words).split(), int) > 0


def random_subgroups(frame, rng, runs):
    """Each split serves several targets."""
    for sizes in (200, 200), (300, 100), (360, 40):
        levels, hits = np.repeat(["x", "y"], sizes), {"Random targets": [], "Strong targets": []}
        sheet = {f"f{k}": rng.permutation(levels) for k in range(runs // len(STRONG))}
        cohorts = prepared(frame, sheet)
        for field in sheet:
            subgroups = Subgroups.of(cohorts.parts, field)
            for found, genes in zip(
                hits.values(), (rng.choice(frame.columns, len(STRONG)), STRONG), strict=True
            ):
                for target in map(GeneTarget, genes):
                    table = compare_subgroups(target, subgroups, cohorts.scan(target)[1], True)[0]
                    found.append((table["q_value"] <= 0.05).any())
        yield rates(f"{sizes[0]} against {sizes[1]}", hits)


def print_real(folder):
    files = {
        "table": folder / "SCANB_GSE96058.tsv.gz",
        "sample_sheet": folder / "SCANB_GSE96058.samples.tsv",
    }
    answer = offline_study({"scanb": files}).find({"name": "her2", "field": "her2_status"})
    bands = answer.genes.loc[answer.layers.partners, "band"]
    print(
        f"\n{answer}\n\n{bands.str.match('17q(11|12|21)').sum()} of {bands.size} lie in 17q11-21."
    )
    cohorts = {
        name: {
            "table": folder / f"DLBCL_{name}.tsv.gz",
            "sample_sheet": folder / f"DLBCL_{name}.samples.tsv",
            "annotation": folder / "DLBCL_probes.tsv.gz",
        }
        for name in ("CHOP", "RCHOP")
    }
    target, rows = {"name": "survival", "time": "os_years", "event": "os_event"}, []
    answers = {
        name: offline_study({name: dataset}).find(target) for name, dataset in cohorts.items()
    }
    for name, other in ("CHOP", "RCHOP"), ("RCHOP", "CHOP"):
        for layer, column in ("broad", "correlation_z"), ("partners", "combined_z"):
            genes = getattr(answers[name].layers, layer)
            z = np.sign(answers[name].genes.loc[genes, column]) * answers[other].genes[
                column
            ].reindex(genes)
            rows.append(
                {
                    "List": f"{name}, {layer}",
                    "Genes": z.size,
                    "Same sign": sum(z > 0),
                    "One-sided p < 0.05": sum(z > 1.645),
                }
            )
    print_table("Survival genes of one lymphoma cohort, in the other", rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohorts", type=Path, help="a folder with SCAN-B and the lymphomas")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=200)
    arguments = parser.parse_args()
    frame, rng = (
        load_genes(arguments.cohorts / "SCANB_GSE96058.tsv.gz"),
        np.random.default_rng(arguments.seed),
    )
    for title, work in {
        "Random subgroups with a difference": random_subgroups,
        "Traits that only an undeclared batch drives": batch_traits,
        "Shuffled traits with a finding": shuffled_traits,
    }.items():
        print_table(f"{title}, of {arguments.runs} runs", work(frame, rng, arguments.runs))
    print_real(arguments.cohorts)


if __name__ == "__main__":
    main()
