"""The default options on Maros and Mészáros' problems."""

import collections

import maros
import pytest


@pytest.mark.skipif(not maros.optima(), reason="QPSSN_TEST_DATA is not set")
def test_nearly_all_are_solved_and_none_wrongly():
    names = collections.defaultdict(list)
    for name in maros.optima():
        problem = maros.load(name)
        names[maros.verdict(problem, maros.with_qpssn(problem, 1e-8)())].append(name)
    print({verdict: found for verdict, found in names.items() if verdict != "matches"})
    assert names["wrong"] == []
    assert len(names["unsolved"]) <= 0.05 * len(maros.optima()), names["unsolved"]
    # Few published optima are inexact.
    assert len(names["certified"]) <= 0.1 * len(maros.optima()), names["certified"]
