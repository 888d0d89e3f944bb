import doctest
import inspect
import re
from dataclasses import fields
from operator import attrgetter

import pytest
from support.analyses import planted_answer
from support.made_up_results import DEFAULTS

import prodselect
from prodselect.cli.main import main
from prodselect.regression.path import DEFAULT_CONCAVITY
from prodselect.study.plots import AnswerPlots, AnswersPlots, LinkPlots

# Only a Study makes an Answer, so its fields are nobody's arguments.
CALLED = [name for name in prodselect.__all__ if name not in ("Answer", "Answers", "Link")]


@pytest.mark.parametrize(
    "name",
    [
        *CALLED,
        "Study.find",
        "Study.find_many",
        "Study.link",
        "Link.save",
        "Link.to_html",
        "Answers.to_html",
        "Answer.gene",
        "Answer.to_html",
    ],
)
def test_a_public_name_explains_its_arguments(name):
    public = attrgetter(name)(prodselect)
    for argument in inspect.signature(public).parameters.keys() - {"self"}:
        assert re.search(rf"^\s*\**{argument} : ", public.__doc__, re.M)


def test_an_answer_explains_every_field_and_the_workflow_has_the_same():
    explained = re.findall(r"^\s*(\w+) : ", prodselect.Answer.__doc__, re.M)
    public = [field.name for field in fields(prodselect.Answer) if not field.name.startswith("_")]
    assert explained == public == list(vars(planted_answer()))


@pytest.mark.xdist_group("example")
@pytest.mark.parametrize("name", prodselect.__all__)
def test_a_public_names_example_runs(name, bundled_once):
    public = getattr(prodselect, name)
    example = doctest.DocTestParser().get_doctest(public.__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > 1
    assert not failed


@pytest.mark.xdist_group("example")
@pytest.mark.parametrize("plots", [AnswerPlots, AnswersPlots, LinkPlots])
def test_the_examples_of_plots_run(plots, bundled_once):
    example = doctest.DocTestParser().get_doctest(plots.__doc__, {}, plots.__name__, None, 0)
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples))


def test_the_config_has_the_defaults_of_the_selector():
    selector, config = prodselect.PRODSelector().get_params(), vars(DEFAULTS.selection)
    shared = selector.keys() & config.keys()
    assert len(shared) == 7
    assert {key: selector[key] for key in shared} == {key: config[key] for key in shared}
    assert {name: config[f"{name}_concavity"] for name in DEFAULT_CONCAVITY} == DEFAULT_CONCAVITY


def test_the_help_states_the_defaults_of_the_config(capsys):
    with pytest.raises(SystemExit):
        main(["select", "--help"])
    text, selection = " ".join(capsys.readouterr().out.split()), DEFAULTS.selection
    assert f"{selection.criterion} (default)" in text
    assert f"screen (default: {selection.keep})" in text
    assert f"--seed SEED default: {selection.seed} " in text
