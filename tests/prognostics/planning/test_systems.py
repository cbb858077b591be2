"""The reliability of blocks, against a sum over every state of their members."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from app.prognostics.life import given_life_model
from app.prognostics.planning.systems import Block, SystemLife

NAMES = "abcdef"


def blocks_of(parts):
    return st.lists(parts, min_size=1, max_size=5).flatmap(
        lambda chosen: st.builds(Block, st.integers(1, len(chosen)), st.just(tuple(chosen)))
    )


@given(blocks_of(st.recursive(st.sampled_from(NAMES), blocks_of, max_leaves=6)))
def test_any_block_works_with_the_chance_of_the_states_in_which_it_is_up(block):
    chances = np.random.default_rng(0).random((len(NAMES), 3))
    states = np.array(list(product((False, True), repeat=len(NAMES))))
    up = block.is_up(dict(zip(NAMES, states.T, strict=True)))
    expected = np.where(states[up, :, np.newaxis], chances, 1 - chances).prod(axis=1).sum(axis=0)
    assert block.reliability(dict(zip(NAMES, chances, strict=True))) == pytest.approx(expected)


def test_half_of_200_places_with_six_shared_members_is_a_sum_of_two_binomials():
    names, chance, twice = [str(n) for n in range(194)], np.array([0.4, 0.5, 0.6]), np.c_[0:7]
    expected = stats.binom.pmf(twice, 6, chance) * stats.binom.sf(99 - 2 * twice, 188, chance)
    found = Block(100, (*names, *names[:6])).reliability(dict.fromkeys(names, chance))
    assert found == pytest.approx(expected.sum(axis=0))


def test_a_member_whose_earliest_failures_underflow_leaves_the_system_a_life():
    lives = {
        name: given_life_model("weibull", {"shape": 1, "scale": scale}).model.residual(0.0)
        for name, scale in (("a", 1e-314), ("b", 100))
    }
    median = SystemLife(Block(1, ("a", "b")), lives).quantile(0.5)
    assert median == pytest.approx(100 * np.log(2), rel=1e-4)
