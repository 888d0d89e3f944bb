from prodselect.runner.invocation import Invocation


def test_a_workflow_that_it_cannot_read_is_a_plain_local_run():
    run = Invocation(object())
    assert (run.is_cluster_job, run.is_module, run.runs_without_handlers()) == (False, False, False)
    assert (run.terminal(), run.resources_set_for("a"), run.workers()) == (None, {}, (1, False))
    assert (run.uses_squeue(), run.names_a_targets_rule()) == (False, False)
