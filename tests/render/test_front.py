import random
from fractions import Fraction
from itertools import combinations

import pytest

from sched_cli.model.errors import InputError
from sched_cli.model.result import MAX_POINTS_FOR_PROGRAMS, PICK_RULES, Point, ideal, nadir, pick, supported


def points_of(vectors):
    return [Point.model_construct(objective=list(vector), criteria={}) for vector in vectors]


def random_front(generator, dimensions):
    drawn = {tuple(generator.randint(0, 9) for _ in range(dimensions - 1)) for _ in range(9)}
    vectors = [(*vector, generator.randint(0, 6) - sum(vector)) for vector in drawn]
    return sorted(v for v in vectors if not any(u != v and all(map(int.__le__, u, v)) for u in vectors))


def has_positive_weights(target, vectors):
    """The weights under which the target is least form a polygon, and the mean of its corners lies inside it."""
    walls = [(1, 0, 0), (0, 1, 0), (0, 0, 1), *([a - b for a, b in zip(vector, target)] for vector in vectors)]
    corners = []
    for (a, b, c), (d, e, f) in combinations(walls, 2):
        cross = (b * f - c * e, c * d - a * f, a * e - b * d)
        for weights in (cross, [-weight for weight in cross]):
            if all(sum(map(int.__mul__, weights, wall)) >= 0 for wall in walls):
                corners.append(weights)
    return all(any(corner[k] for corner in corners) for k in range(3))


@pytest.mark.parametrize("dimensions", [2, 3])
def test_supported_points_are_those_that_positive_weights_reach(dimensions):
    generator, seen = random.Random(dimensions), set()
    for _ in range(150):
        vectors = random_front(generator, dimensions)
        padded = [(*vector, 0)[:3] for vector in vectors]
        expected = [has_positive_weights(vector, padded) for vector in padded]
        scaled = [(Fraction(first, 7), *rest) for first, *rest in vectors]
        assert supported(points_of(scaled)) == expected
        seen.update(expected)
    assert seen == {True, False}


def test_a_point_on_an_edge_of_the_hull_is_supported():
    assert supported(points_of([(0, 4), (1, 3), (2, 2.5), (4, 0)])) == [True, True, False, True]


def test_too_many_points_in_three_criteria_are_not_judged():
    assert supported(points_of((k, -k, 0) for k in range(MAX_POINTS_FOR_PROGRAMS + 1))) is None


def test_ideal_and_nadir():
    points = points_of([(1, 9, 5), (2, 4, 8), (6, 1, 7)])
    assert (ideal(points), nadir(points)) == ([1, 1, 5], [6, 9, 8])


@pytest.mark.parametrize(("rule", "index"), [("knee", 1), ("nash", 2), ("kalai-smorodinsky", 3)])
def test_each_rule_picks_its_own_point_in_any_unit(rule, index):
    vectors = [(0, 100), (2, 62), (20, 48), (42, 42), (100, 0)]
    assert pick(points_of(vectors), rule) == index
    assert pick(points_of((x * 10**400 - 5, Fraction(y, 3)) for x, y in vectors), rule) == index


def test_a_single_point_is_picked():
    assert [pick(points_of([(3, 4)]), rule) for rule in PICK_RULES] == [0] * len(PICK_RULES)


def test_an_unknown_rule_offers_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'knee'"):
        pick(points_of([(3, 4)]), "kne")
