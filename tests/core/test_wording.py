import numpy as np

from prodselect.core.wording import listing, number, percent


def test_wording():
    assert list(map(number, [0.2, 116.4, 1.5e-7, np.nan])) == ["0.200", "116", "1.50e-07", "\u2013"]
    assert list(map(percent, [0, 0.004, 0.5, 0.999, 1])) == ["0%", "<1%", "50%", ">99%", "100%"]
    assert [listing("A"), listing("ABC"), listing("ABCD", 2)] == [
        "A",
        "A, B and C",
        "A, B and 2 more",
    ]
