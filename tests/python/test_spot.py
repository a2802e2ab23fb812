"""The Büchi automata and the judge of lasso traces, against Spot."""

import random
import subprocess
import sys
from pathlib import Path

import spot

COMMAND = Path(sys.executable).with_name("semplan")
NAMES = "abc"


def draw_formula(draw, depth):
    if depth == 0:
        return draw.choice([*NAMES * 4, "true", "false"])
    if draw.random() < 0.45:
        return f"{draw.choice(['F', 'G', 'G F', 'F G', 'X', '!'])} ({draw_formula(draw, depth - 1)})"
    operator = draw.choice(["&", "|", "->", "<->", "U", "R", "W"])
    return f"({draw_formula(draw, depth - 1)}) {operator} ({draw_formula(draw, draw.randrange(depth))})"


def automaton(*arguments):
    return subprocess.run([COMMAND, "automaton", *arguments], capture_output=True, text=True, check=False, timeout=60)


def test_random_formulas_give_automata_of_the_same_language():
    draw = random.Random(1)
    for _ in range(400):
        formula = draw_formula(draw, draw.randint(1, 4))
        ours = spot.automaton(automaton(formula, "--endless", "--format", "hoa").stdout)
        assert spot.are_equivalent(ours, spot.formula(formula)), formula


def test_random_lassos_get_the_same_verdicts():
    draw, accepted = random.Random(2), 0
    for _ in range(400):
        formula = draw_formula(draw, draw.randint(1, 4))
        prefix, loop = ([draw.sample(NAMES, draw.randint(0, 3)) for _ in range(draw.randint(1, 4))] for _ in range(2))
        ours = [";".join(map(",".join, part)) for part in (prefix, loop)]
        theirs = [
            ";".join("&".join(n if n in label else f"!{n}" for n in NAMES) for label in part) for part in (prefix, loop)
        ]
        expected = (
            spot.parse_word(f"{theirs[0]};cycle{{{theirs[1]}}}").as_automaton().intersects(spot.translate(formula))
        )
        assert automaton(formula, "--trace", ours[0], "--loop", ours[1]).returncode == (0 if expected else 1), (
            formula,
            ours,
        )
        accepted += expected
    assert 100 < accepted < 300
