"""Why a network has no best flow, in its own words: a cycle that pays without end, or a cut that is too narrow."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from momaopt.applications.routes import Routes
from momaopt.arrays.cells import Array
from momaopt.arrays.ranges import Ranges
from momaopt.errors import InfeasibleError, InputError, listing, number
from momaopt.tolerances import ROUNDING


def refuse_negative_cycle(nodes: pd.Index, circulation: Routes) -> None:
    """Raise an error if some of these routes, which make up whole cycles, go round at a negative total."""
    for cycle in _cycles(circulation):
        costs = circulation.cost[cycle]
        if (total := math.fsum(costs)) < -ROUNDING * np.abs(costs).sum():
            stops = [str(node) for node in nodes[circulation.tails[[*cycle, cycle[0]]]]]
            stops = stops if len(stops) <= 12 else [*stops[:8], f"{len(stops) - 9} more", stops[-1]]
            raise InputError(
                f"The routes {' -> '.join(stops)} make a cycle that costs {number(total)} in all, so going round it "
                "saves without end. Give one of them a capacity, or correct their costs."
            )


def _cycles(routes: Routes) -> Iterator[list[int]]:
    leaving: dict[int, list[int]] = {}
    for route, tail in enumerate(routes.tails.tolist()):
        leaving.setdefault(tail, []).append(route)
    for node in leaving:
        walk: dict[int, int] = {}
        while leaving[node]:
            walk[node] = leaving[node].pop()
            if (node := int(routes.heads[walk[node]])) in walk:
                yield [walk.pop(stop) for stop in list(walk)[list(walk).index(node) :]]


def narrow_cut(
    nodes: pd.Index, routes: Routes, supply: Ranges, demand: Ranges, suspects: list[Array]
) -> InfeasibleError | None:
    """The error for a set of nodes that cannot get what it needs, or get rid of what it has (Hoffman's condition).

    ``suspects`` are the nodes of the table's columns in conflict, and of its rows. Each set is checked on the routes.
    """
    routes = routes._replace(capacity=np.where(routes.cost < np.inf, routes.capacity, 0.0))
    views = [(True, routes, demand.low, supply.high), (False, routes.reversed(), supply.low, demand.high)]
    errors = []
    for short, (tails, heads, _, floor, capacity), needs, offers in views:
        for found in suspects:
            inside = np.isin(np.arange(len(nodes)), found)
            # A mere source is part of the set if its supply is the limit, and not its routes.
            reach = np.bincount(tails, np.where(inside[heads], capacity, floor), len(nodes))
            feeds = np.bincount(tails, inside[heads], len(nodes)) > 0
            inside |= feeds & (np.bincount(heads, minlength=len(nodes)) == 0) & (offers <= reach)
            entering, leaving = inside[heads] & ~inside[tails] & (capacity > 0), inside[tails] & ~inside[heads]
            amounts = [math.fsum(x) for x in (needs[inside], floor[leaving], offers[inside], capacity[entering])]
            if amounts[0] + amounts[1] > amounts[2] + amounts[3]:
                lines = inside & (needs > 0), inside & (offers > 0), entering, leaving & (floor > 0)
                errors.append((int(inside.sum()), _error(nodes, routes, short, amounts, *lines)))
    return min(errors, key=lambda sized: sized[0])[1] if errors else None


def _error(nodes: pd.Index, routes: Routes, short: bool, amounts: list[float], *chosen: Array) -> InfeasibleError:
    (needy, helpers, narrow, floored), (need, floors, offer, capacity) = chosen, map(number, amounts)

    def named(these: Array) -> str:
        ends = zip(nodes[routes.tails[these]], nodes[routes.heads[these]])
        return f"route{'s' * int(these.sum() > 1)} {listing(f'{tail} -> {head}' for tail, head in ends)}"

    own, other = ("demand", "supply") if short else ("supply", "demand")
    asked = [f"the {own} of {need} at {listing(nodes[needy])}"] * bool(needy.any())
    asked += [f"the floors of {floors} on {named(floored)}"] * bool(floored.any())
    given = [f"the {other} of {offer} at {listing(nodes[helpers])}"] * bool(helpers.any())
    given += [f"the capacity of {capacity} on {named(narrow)}"] * bool(narrow.any())
    outcome = "all that can get there" if short else "all that it can go to"
    reason = f"{outcome} is {listing(given)}" if given else f"no route connects it to any {other}"
    remedies = ["Change these amounts", "add a route"] + ['pass imbalance="partial" to move what can be moved'] * (
        not floored.any()
    )
    message = f"No flow can {'meet' if short else 'place'} {listing(asked)}: {reason}. {listing(remedies, last='or')}."
    sides = nodes[helpers], nodes[needy]
    return InfeasibleError(message, *(sides if short else sides[::-1]))
