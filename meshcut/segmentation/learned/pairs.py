"""What the pair model knows of two sample patches, to tell the chance that a person separates them."""

import numpy as np

from ...geometry.vectors import norms
from ...kernels.arrays import Floats, Longs, Mask, mask_of
from ...parts_model.fields import distances_from
from ...parts_model.models import Columns, Features, features_of
from ...parts_model.shapes import Shape
from .cut_features import Cuts
from .pool import penalised_steps

SAMPLES = 200
PAIRS = np.triu_indices(SAMPLES, 1)

_MOST_TAKEN = 30


def samples_of(shape: Shape) -> Longs:
    """Patches that stand for equal areas, spread over the limbs."""
    fields = shape.measures.tips.distance
    order = np.lexsort((fields.min(axis=0), fields.argmin(axis=0)))
    return order[np.searchsorted(shape.patches.area[order].cumsum(), (np.arange(SAMPLES) + 0.5) / SAMPLES)]


def likeliest(chance: Floats, conflicts: Mask) -> list[int]:
    """Compatible cuts, taken greedily."""
    taken = []
    free = np.ones(len(chance), bool)
    for cut in np.argsort(-chance, kind="stable").tolist():
        if free[cut]:
            taken.append(cut)
            free &= ~conflicts[cut]
    return taken


def _sums_between(side: Mask, values: Floats) -> Floats:
    """(samples, samples): the sum of the values of the cuts that separate each pair."""
    both = side.T * values @ side
    return both.diagonal()[:, None] + both.diagonal() - 2 * both


def _distance_features(shape: Shape, samples: Longs) -> Columns:
    def between_pairs(steps: Floats) -> Floats:
        return distances_from(shape.patches, steps, list(samples[:, None]))[:, samples][PAIRS]

    plain = between_pairs(shape.patches.step) + 1e-3
    penalised = between_pairs(penalised_steps(shape))
    one, other = shape.patches.centre[samples[np.array(PAIRS)]]
    return {
        "distance": plain,
        "penalised_distance": penalised,
        "penalty": penalised / plain,
        "relative_penalised_distance": penalised / (penalised.mean() + 1e-3),
        "relative_distance": plain / plain.mean(),
        "straightness": norms(one - other) / plain,
    }


def pair_features(shape: Shape, cuts: Cuts, chance: Floats, conflicts: Mask) -> Features:
    """A row for each of the `PAIRS` of samples."""
    samples = samples_of(shape)
    side = cuts.side[:, samples]
    is_taken = mask_of(np.array(likeliest(chance, conflicts)[:_MOST_TAKEN]), len(chance))

    def greatest_chance(among: Mask) -> Floats:
        """A smooth maximum over the cuts between each pair."""
        return np.maximum(_sums_between(side, chance**8 * among), 0)[PAIRS] ** (1 / 8)

    # Hazards add up over independent cuts. Rivals for one border share theirs: evenly, or mostly to the best.
    hazard = -np.log(1 - 0.98 * chance)
    shared, sharp = (hazard * chance**power / (conflicts @ chance**power) for power in (1, 3))
    sharp_sums = _sums_between(side, sharp)
    found = {
        "chance_of_taken": greatest_chance(is_taken),
        "chance_of_any": greatest_chance(cuts.area > 0),
        "chance_of_medium": greatest_chance(cuts.area > 0.04),
        "chance_of_large": greatest_chance(cuts.area > 0.15),
        "shared_hazard": _sums_between(side, shared)[PAIRS],
        "taken_hazard": _sums_between(side, hazard * is_taken)[PAIRS],
        "hazard_by_size": _sums_between(side, shared * np.sqrt(cuts.area))[PAIRS],
        "sharp_hazard": sharp_sums[PAIRS],
    }
    found["relative_hazard"] = found["shared_hazard"] / (found["shared_hazard"].mean() + 1e-9)
    found["relative_chance"] = found["chance_of_taken"] / (found["chance_of_medium"].max() + 0.01)
    found |= _distance_features(shape, samples)

    depth = shape.measures.of_patches["depth"][samples]
    by_sample = {
        "part_size": np.exp(-sharp_sums).mean(axis=1),
        "depth": depth - depth.mean(),
        "remoteness": shape.measures.of_patches["remoteness"][samples],
    }
    for name, values in by_sample.items():
        one, other = values[np.array(PAIRS)]
        found[f"least_{name}"] = np.minimum(one, other)
        found[f"greatest_{name}"] = np.maximum(one, other)
        found[f"{name}_gap"] = abs(one - other)
    return features_of(found)
