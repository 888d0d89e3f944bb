# Many targets are answered and compared a batch at a time. Snakemake prefers these rules to each
# target's own, because they have no wildcards.

BATCH_RESOURCES = dict(mem_mb=memory(1000, 6), runtime=growing(30, 0.1))
BATCH_RESOURCES |= INVOKED.resources_set_for("answer_many")

for batch in BATCHES:
    if batch.step == "answer":

        rule:
            name:
                f"answer_many_{batch.name}"
            input:
                settings=partial(batch_settings, batch),
                matrices=MATRICES,
                folders=FOLDERS,
                repeated=REPEATED,
                series=series_folders,
            output:
                tables=target_tables(answer_tables(), batch.targets),
                answers=expand(rules.find_answer.output.answer, target=batch.targets),
                notes=expand(rules.find_answer.output.notes, target=batch.targets),
            log:
                LOGS / "answer_many" / f"{batch.name}.log",
            conda:
                "../../envs/prodselect.yaml"
            threads: 1
            resources:
                **BATCH_RESOURCES,
            params:
                settings=SETTINGS,
                batch=batch,
            script:
                "../../scripts/answer_many.py"

    else:

        rule:
            name:
                f"answer_many_{batch.name}"
            input:
                settings=partial(batch_settings, batch),
                matrices=MATRICES,
                folders=FOLDERS,
                prepared=expand(FACTORS, shard=0, shards=1),
            output:
                screens=target_tables([SCREEN], batch.targets),
                tables=target_tables(comparison_tables(), batch.targets),
                comparisons=expand(rules.tabulate_results.output.comparison, target=batch.targets),
            log:
                LOGS / "answer_many" / f"{batch.name}.log",
            conda:
                "../../envs/prodselect.yaml"
            threads: 1
            resources:
                **BATCH_RESOURCES,
            params:
                settings=SETTINGS,
                batch=batch,
            script:
                "../../scripts/compare_many.py"


# These two only name results.
rule answer_many:
    input:
        expand(rules.find_answer.output, target=TARGETS),
        expand(rules.screen_genes.output, target=COMPARED),
        expand(rules.tabulate_results.output, target=COMPARED),


rule await_many:
    input:
        rules.answer_many.input,
