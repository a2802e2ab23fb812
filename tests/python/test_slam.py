import runpy

import numpy as np
import pytest

import semplan


@pytest.fixture
def slam(examples):
    return runpy.run_path(str(examples / "slam.py"))


def test_the_example_plans_on_gtsams_map(slam, capsys):
    slam["main"]()
    output = capsys.readouterr().out
    assert "status='solved'" in output
    assert "found after" in output


def test_the_marginals_become_the_belief_and_lead_to_the_person(slam, first):
    belief = slam["estimate"](seed=1)
    truth = {
        name: {"position": point, "class": next(iter(slam["CLASSES"][name]))} for name, point in slam["TRUTH"].items()
    }
    mission = first.replace({"landmarks": belief, "truth.landmarks": truth})
    executive = semplan.Executive(first)
    executive.step(semplan.Observation({"scout": first.robots["scout"].start}, belief=belief))
    for held in mission.landmarks, executive.belief():
        for landmark in belief:
            (ours,) = (other for other in held if other.name == landmark.name)
            assert np.array_equal(ours.mean, landmark.mean)
            assert ours.covariance == pytest.approx(landmark.covariance)
    run = semplan.simulate(mission, deadline=np.inf)
    assert (run.status, [claim.was_true for claim in run.claims]) == ("accomplished", [True])


def test_the_covariances_are_in_the_missions_frame(slam):
    """Errors that fit their covariances have a mean squared Mahalanobis distance of 2."""
    squares = []
    for seed in range(100):
        for landmark in slam["estimate"](seed):
            error = landmark.mean - slam["TRUTH"][landmark.name]
            squares.append(error @ np.linalg.solve(landmark.covariance, error))
    assert np.mean(squares) == pytest.approx(2, abs=0.5)
