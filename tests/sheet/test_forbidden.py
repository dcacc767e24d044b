"""No run that we add is one that the user has forbidden."""

import pytest

import orthofrac as of

FACTORS = {"temp": [150, 180], "press": [1, 5], "pot": ["glass", "steel"]}
CORNER = {"temp": 180, "press": 5, "pot": "glass"}


def test_generators():
    problem = of.Problem(FACTORS, forbid=[CORNER])
    assert len(of.Design.from_generators(problem, "pot=temp:press")) == 4
    with pytest.raises(ValueError, match="temp=180, press=5, pot=glass, which is forbidden"):
        of.Design.from_generators(problem, "pot=-temp:press")


def test_a_fold_over_also_of_a_sheet_that_was_read(tmp_path):
    design = of.find(problem := of.Problem(FACTORS, forbid=[CORNER]), 4, seed=0)
    design.write(path := tmp_path / "a.csv")
    for own in (
        design,
        design.randomized(1),
        of.Design(design.array, problem),
        of.read_design(path),
    ):
        with pytest.raises(ValueError, match="forbidden"):
            own.fold_over()
        assert len(own.fold_over(["temp", "press"])) == 8
    with pytest.raises(ValueError, match="the sheet's plan forbids"):
        of.read_sheet(path).extend(of.Design(design.to_pandas()).fold_over())


def test_a_fold_over_keeps_to_max_replicates():
    with pytest.raises(ValueError, match="more copies"):
        of.find(of.Problem("2^4", max_replicates=1), 8, seed=0).fold_over()


def test_centre_points_under_a_function(tmp_path):
    def runaway(temp, press):
        return temp > 160 and press > 2

    design = of.find(of.Problem(FACTORS, forbid=[runaway]), 6, nearly=True, seed=0)
    with pytest.raises(ValueError, match="at temp=165, press=3, are forbidden"):
        design.write(tmp_path / "a.csv", centre_points=1)
    assert not list(tmp_path.iterdir())


def test_centre_points_take_the_levels_that_are_allowed():
    problem = of.Problem(FACTORS, forbid=[lambda temp, pot: temp > 160 and pot == "glass"])
    frame = of.Sheet(of.find(problem, 6, nearly=True, seed=0), centre_points=4).to_pandas()
    assert frame.pot[frame.temp == 165].tolist() == ["steel"] * 4
    factors = {"temp": [150, 180], "pH": [5, 6, 9], "pot": ["glass", "steel"]}
    problem = of.Problem(factors, forbid=[{"pH": 6, "pot": "steel"}])
    frame = of.Sheet(of.find(problem, 8, nearly=True, seed=0), centre_points=4).to_pandas()
    assert frame.pot[frame.temp == 165].tolist() == ["glass"] * 4
