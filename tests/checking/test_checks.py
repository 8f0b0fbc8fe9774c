import math

import pytest

from symrenew.numeric import DomainError, Estimate, ThresholdRule, Verdict, compare, holds


@pytest.mark.parametrize(
    ("closed", "independent", "options", "verdict"),
    [
        (2.0, 2.000001, {}, Verdict.OK),
        (2.0, 2.00001, {}, Verdict.FAILED),
        (2.0, math.nan, {}, Verdict.FAILED),
        (math.inf, math.inf, {}, Verdict.OK),
        (math.inf, 1e300, {}, Verdict.FAILED),
        (2.0, Estimate(2.03, 0.01, 100), {}, Verdict.OK),
        (2.0, Estimate(2.06, 0.01, 100), {}, Verdict.FAILED),
        (0.28768, 0.28768, {"printed": "0.2877"}, Verdict.OK),
        (0.28768, 0.28768, {"printed": "0.2876"}, Verdict.FAILED),
        (2.0, 2.0, {"printed": 3.0, "erratum": "e"}, Verdict.ERRATUM),
        (2.0, 2.0, {"printed": 2.0, "erratum": "e"}, Verdict.FAILED),
        (2.0, 2.5, {"printed": 3.0, "erratum": "e"}, Verdict.FAILED),
    ],
)
def test_verdicts(closed, independent, options, verdict):
    assert compare("", "", closed, independent, **options).verdict is verdict


def test_a_statement_needs_cases_and_no_breach():
    verdicts = [holds("", "", cases).verdict for cases in ([True, True], [True, False], [])]
    assert verdicts == [Verdict.OK, Verdict.FAILED, Verdict.FAILED]


@pytest.mark.parametrize(
    ("thresholds", "actions", "message"),
    [
        ((2, 1), (0, 1, 2), "ascending"),
        ((1,), (0,), "need 2 actions"),
        ((1,), (0, 0.5), "integers"),
    ],
)
def test_bad_rules(thresholds, actions, message):
    with pytest.raises(DomainError, match=message):
        ThresholdRule(thresholds, actions)
