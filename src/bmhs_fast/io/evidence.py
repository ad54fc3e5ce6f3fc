"""Which layout a file of numbers has, where the count of its numbers fits more than one.

Every OR-Library problem has as many numbers as a SAC-94 one, and small files can fit others by chance.
"""

from __future__ import annotations

import numpy as np

from ..instance import Instance
from . import layouts
from .errors import ReadError, option
from .layouts import FORMATS, Layout, Reading, Sketch
from .options import LAYOUTS, Options
from .stream import Stream


def read_layout(stream: Stream, options: Options) -> list[Instance]:
    stream.need(1, "a problem")
    named = options.format in LAYOUTS
    candidates = [layout for layout, names in FORMATS.items() if not named or options.format in names]
    if not named and not options.weights_only:
        candidates = [layout for layout in candidates if layout not in layouts.WITHOUT_VALUES]
    if not named and options.weights_only and (_counts_the_weights(stream) or stream.widths.max() == 1):
        candidates = [layouts.bins]
    elif not named and _is_pairs_but_for_a_line(stream):
        candidates = [layouts.count_first, layouts.capacity_first]
    fitting: dict[Layout, Reading] = {}
    errors: dict[Layout, ReadError] = {}
    for layout in candidates:
        try:
            reading = layout(stream)
        except ReadError as error:
            errors[layout] = error
        else:
            if not _repeats(reading, fitting, stream):
                fitting[layout] = reading
    if not fitting:
        layout = next(layout for layout in [*_likeliest(stream), *candidates] if layout in errors)
        hint = "" if named else f" (taken as {FORMATS[layout][0]}; {option('format')} overrides)"
        if not named and layout is layouts.bins:
            hint += f"; for a mere list of weights, use {option('weight_columns', '1')}"
        elif not named and _counts_the_weights(stream):
            hint += "; if these are items to put into bins, use bmhs pack (weights_only=True)"
        raise ReadError(errors[layout].problem + hint, errors[layout].line)
    return [sketch.instance(stream) for sketch in fitting[_settle(fitting, stream, options)].sketches]


def _counts_the_weights(stream: Stream) -> bool:
    """Whether the first number counts all after the second. Pairs of value and weight do so only by chance."""
    return bool(stream.numbers[0] == len(stream) - 2 and (len(stream) < 4 or (stream.widths[-2:] != 2).any()))


def _is_pairs_but_for_a_line(stream: Stream) -> bool:
    """With a capacity of 1, one pair too many would add up as an OR-Library problem."""
    return bool((stream.widths == 2).all() and 1 in stream.numbers[:2] and len(stream.widths) - 2 in stream.numbers[:2])


def _repeats(reading: Reading, fitting: dict[Layout, Reading], stream: Stream) -> bool:
    """``n capacity`` and ``capacity n`` are the same problem where the two numbers are equal."""
    first = fitting.get(layouts.count_first)
    return first is not None and reading.sketches[0].step == 2 and stream.numbers[0] == stream.numbers[1]


def _likeliest(stream: Stream) -> list[Layout]:
    """By the first lines, the layout that a damaged file was meant to have."""
    shape = stream.widths[:3].tolist()
    if shape[0] == 2 and len(shape) > 1 and shape[1] > 2 and np.median(stream.widths[1:]) > 2:
        return [layouts.sac94]
    if shape[0] == 2 or shape == [1, 1, 2] or (shape == [1, 1] and len(stream) == 2):
        return [layouts.count_first]
    if shape[:2] == [1, 3] and stream.numbers[1] in (0, 1):  # the first id
        return [layouts.jooken, layouts.orlib_counted]
    return [layouts.orlib_alone if shape[0] == 3 else layouts.orlib_counted]


def _settle(fitting: dict[Layout, Reading], stream: Stream, options: Options) -> Layout:
    """What the numbers say counts for more than where the lines break."""
    if len(fitting) == 1:
        return next(iter(fitting))
    possible = [layout for layout in fitting if all(_is_possible(s, stream) for s in fitting[layout].sketches)]
    aligned = [layout for layout in fitting if fitting[layout].follows_lines]
    left = [layout for layout in possible or fitting if layout in aligned] or possible
    if len(left) != 1:
        names = list(dict.fromkeys(FORMATS[layout][0] for layout in left or fitting))
        raise ReadError(
            f"the numbers fit {'several layouts' if len(names) > 1 else 'one instance as well as several'}, and "
            f"neither the lines nor a stated optimum show which; name it with {option('format', *names)}"
        )
    if aligned and left[0] not in aligned:
        options.warn(
            f"the lines suggest the {FORMATS[aligned[0]][0]} layout, but then the stated optimum is impossible, so the "
            f"file was read as {FORMATS[left[0]][0]}; {option('format')} overrides"
        )
    return left[0]


def _is_possible(sketch: Sketch, stream: Stream) -> bool:
    """Whether no weight is negative, and a stated optimum lies between a greedy value and a linear bound."""
    if sketch.optimum is None and stream.numbers.min() >= 0:
        return True
    values, weights, capacities = sketch.arrays(stream)
    if weights.min(initial=0) < 0 or capacities.min() < 0:
        return False
    if sketch.optimum is None:
        return True
    useful = (values > 0) & (weights <= capacities[:, None]).all(axis=0)
    values, weights = values[useful], weights[:, useful]
    binding = weights.sum(axis=1) > capacities
    shares = weights[binding] / capacities[binding, None]
    order = np.argsort(shares.sum(axis=0) / values)
    gained = np.cumsum(np.append(0, values[order]))
    used = np.cumsum(np.append(0, shares.sum(axis=0)[order]))
    fits = (shares[:, order].cumsum(axis=1) < 1).all(axis=0)
    # A stated value may be a best known one, or rounded: hence the room on both sides.
    least = 0.9 * max(gained[np.count_nonzero(fits)], values.max(initial=0))
    most = 1.001 * np.interp(len(shares), used, gained)
    return bool(least <= float(sketch.optimum) <= most)
