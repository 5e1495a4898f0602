import pytest
from slips import Loss, Posts, Script, amounts, by_claim, dated, paid, run

from contracts import ActiveDays, ClaimsMade, ExcessOfLoss, LargestClaims, QuotaShare, RisksAttaching
from generators import FixedLosses
from timeline import ModelError

CLAIMS = [
    paid(0.3, 1, policy_inception=-0.4),
    paid(0.7, 2, occurred=0.4, policy_inception=0.1),
    paid(1.2, 4, policy_inception=0.5),
    paid(1.7, 8, occurred=1.4, policy_inception=0.45),
    paid(1.9, 16, policy_inception=1.4),
]


def ground_up(*clauses, **terms):
    return ExcessOfLoss("xs", covers="past", limit=100, retention=0, clauses=clauses, **terms)


@pytest.mark.parametrize(("basis", "covered"), [([], [4, 8]), ([RisksAttaching()], [4, 16]), ([ClaimsMade()], [2, 4])])
def test_each_basis_takes_its_own_claims(basis, covered):
    assert amounts(run(Script(CLAIMS), ground_up(*basis, inception=0.5, expiry=1.5), horizon=2), "CPL") == covered


def test_risks_attaching_erode_the_year_of_their_policy():
    assert amounts(run(Script(CLAIMS), ground_up(RisksAttaching(), aggregate_limit=10), horizon=2), "CPL") == [
        2,
        4,
        4,
        10,
    ]


def test_risks_attaching_need_a_policy_inception():
    with pytest.raises(ModelError, match="each loss must have a policy inception"):
        run(FixedLosses("past", [0.5], [1]), ground_up(RisksAttaching()))


@pytest.mark.parametrize(("basis", "ceded"), [([], [(0.6, 20)]), ([RisksAttaching()], [(0.1, 50)])])
def test_the_basis_picks_earned_or_written_premium(basis, ceded):
    class Premiums(Posts):
        def start(self, context):
            context.schedule(0.1, "DWP", 100)
            context.schedule(0.6, "DEP", 40)

    quota = QuotaShare("qs", covers=["past", "income"], share=0.5, clauses=basis)
    assert dated(run(Script(CLAIMS[:1]), Premiums("income", ["DWP", "DEP"], []), quota), "CPP") == ceded


def test_a_cover_on_one_day_of_every_year():
    times = ["2023-09-10T23:59", "2023-09-11", "2023-09-12", "2024-09-10T12:00", "2024-09-11T23:59"]
    losses = FixedLosses("past", times, [1, 2, 4, 8, 16])
    assert amounts(run(losses, ground_up(ActiveDays("09-11")), horizon=2, start="2023-01-01"), "CPL") == [2, 16]
    days = ActiveDays(["2023-09-12", ("2023-09-12", "2024-09-11"), "02-29"])
    assert amounts(run(losses, ground_up(days), horizon=2, start="2023-01-01"), "CPL") == [4, 8]


def test_active_days_go_by_the_date_of_loss_not_of_payment():
    claims = [Loss([(0.15, "DPL", 1), (0.5, "DPL", 2)]), Loss([(0.05, "DPL", 4), (0.15, "DPL", 8)])]
    assert amounts(run(Script(claims), ground_up(ActiveDays([(0.1, 0.2)]))), "CPL") == [1, 2]


def test_the_largest_three_claims_of_each_year():
    losses = FixedLosses("past", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 1.1], [5, 2, 7, 3, 9, 5, 1])
    assert by_claim(run(losses, ground_up(LargestClaims(3)), horizon=2), "CPL") == [5, 0, 7, 0, 9, 0, 1]


def test_a_claim_can_grow_into_the_largest_and_shrink_out_again():
    claims = [Loss([(0.1, "DPL", 3), (0.5, "DPL", 4), (0.7, "DPL", -5)]), paid(0.2, 5)]
    history = run(Script(claims), ground_up(LargestClaims(1)))
    assert [sum(amounts(history, "CPL", between=(0, time))) for time in (0.15, 0.3, 0.6, 1)] == [3, 5, 7, 5]
    assert by_claim(history, "CPL") == [0, 5]
