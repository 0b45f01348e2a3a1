"""Further clicks on what a session got wrong, and what they teach the model of corrections."""

import numpy as np
from people import by_area
from sessions import sessions_of
from workshop import Lesson, seeded

from meshcut.kernels.stop import new_stop
from meshcut.segmentation.learned.corrections import Clicked, corrected
from meshcut.segmentation.learned.inference import cut_chances, labels_among
from meshcut.segmentation.learned.regions import depths_of, pieces_of
from meshcut.segmentation.learned.turns import Click, main_and_further

NOTICED = 0.004  # the least area of a wrong region that gets a click
SPOILT = 0.7  # what it costs to spoil an area, where mending it gains 1
ROUNDS = 2  # of corrections in a session
SLOPPINESS = (0, 0.1, 0.3, 1)  # how much deeper a place may be than the one that is clicked


def _mistakes(patches, state, wanted):
    """For each patch, the label that it lacks or -1, and its connected piece of equal such values."""
    mistake = np.where((state.labels != wanted) & (state.seeds < 0), wanted, -1)
    return mistake, pieces_of(patches, mistake)


def wrong_region(patches, state, wanted, rng=None):
    """The largest piece that has one wanted label and lacks it, or with `rng` any by its area; None if all is well."""
    mistake, piece = _mistakes(patches, state, wanted)
    areas = np.bincount(piece, patches.area * (mistake >= 0))
    areas[areas < NOTICED] = 0
    if not areas.any():
        return None
    return piece == (areas.argmax() if rng is None else rng.choice(len(areas), p=areas / areas.sum()))


def click_on(patches, region, wanted, rng=None):
    """A click in the middle of a region, or with `rng` somewhere near it."""
    depth = depths_of(patches, region) * region
    if rng is not None:
        depth *= 1 + rng.choice(SLOPPINESS) * rng.random(len(depth))
    return Click(int(wanted[depth.argmax()]), depth.argmax(keepdims=True).astype(np.int32))


def _with_one_forgotten(session, table, rng):
    """The seeds and the wanted parts if one part is meant for another label, and has no click yet."""
    clicked = session.seeds[session.seeds >= 0]
    forgotten = rng.choice(clicked)
    table = table.copy()
    table[:, rng.choice(np.setdiff1d(clicked, forgotten))] += table[:, forgotten]
    table[:, forgotten] = 0
    return np.where(session.seeds == forgotten, -1, session.seeds), table


def _lesson(fold, correction, state, table, region, label):
    """The more of the wrong region a rival mends, and the less it spoils, the likelier it should be."""
    as_it_is = table[np.arange(len(table)), state.labels]
    gain = correction.regions @ np.where(region, table.sum(axis=1), SPOILT * np.minimum(table[:, label] - as_it_is, 0))
    size = table[region].sum()
    merit = np.exp((gain - gain.max()) / (0.0005 + 0.1 * size))
    return Lesson(fold, correction.features, merit / merit.sum(), np.full(len(merit), size**0.3))


def _if_taken_for_main(session, state, click, wanted):
    """The state, the click and its region if `click` passes for the main one, and the true one has to correct that."""
    shape = session.example.shape
    seeds = state.seeds.copy()
    seeds[click.patches] = click.label
    main, further = main_and_further(shape.patches, seeds)
    if main[click.patches[0]] < 0 or len(further) != 1:
        return None
    state = Clicked.at_first(labels_among(shape, session.cuts, main), main)
    mistake, piece = _mistakes(shape.patches, state, wanted)
    at = further[0].patches[0]
    return (state, further[0], piece == piece[at]) if mistake[at] == click.label else None


def _lessons_of(fold, session, pool, seeds, table, rng):
    """Each correction goes on from the best rivals of the one before."""
    shape = session.example.shape
    chance = cut_chances(pool)
    wanted = table.argmax(axis=1)
    lessons = []

    def taught(state, click, region):
        def teach(correction):
            lessons.append(_lesson(fold, correction, state, table, region, click.label))
            return np.log(lessons[-1].target + 1e-9)

        return corrected(shape, pool.side, chance, state, click, teach, new_stop())

    state = Clicked.at_first(labels_among(shape, session.cuts, seeds), seeds)
    for done in range(ROUNDS):
        region = wrong_region(shape.patches, state, wanted, rng if done else None)
        if region is None or (click := click_on(shape.patches, region, wanted, rng)).label not in seeds:
            break
        if done == 0 and (reverse := _if_taken_for_main(session, state, click, wanted)):
            taught(*reverse)
        state = taught(state, click, region)
    return lessons


def correction_lessons(shop, name):
    """In every third session a whole part is forgotten at first."""
    fold = shop.fold[name]
    shop.use(fold)
    pool = shop.pool(shop.example(name))
    for i, session in enumerate(sessions_of(shop, name)):
        rng = seeded("corrections", session.name)
        seeds, table = session.seeds, by_area(session.example, session.table)
        if i % 3 == 2 and np.count_nonzero(seeds >= 0) > 2:
            seeds, table = _with_one_forgotten(session, table, rng)
        yield from _lessons_of(fold, session, pool, seeds, table, rng)
