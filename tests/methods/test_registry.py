import pytest
from support.made_up_results import settings

from prodselect.methods.registry import method_named


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("licm", ("licm", "lasso")),
        ("RGB+adaptive_lasso", ("rgb", "adaptive_lasso")),
        ("none_scad", (None, "scad")),
    ],
)
def test_method_names(name, meaning):
    method = method_named(name, settings().selection)
    assert (method.decomposition, method.penalty) == meaning
