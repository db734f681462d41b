"""A scan's rows with their network: from a table of links, from streets, or from their areas."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.area_network import area_network
from atalaia.geo.network import Network, parts_of, straight_lengths_m
from atalaia.geo.space import Sphere
from atalaia.geo.street_network import street_network
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.places.streets import read_streets
from atalaia.ingest.reading import File
from atalaia.ingest.scans.gathered import one_location_an_area
from atalaia.ingest.scans.links import LinkTable
from atalaia.ingest.scans.side_tables import id_finder, shown_name
from atalaia.ingest.values.text import listing, quoted
from atalaia.scan.rows import Rows


def with_touching_areas(rows: Rows, account: RowAccount, through_empty: bool) -> Rows:
    """With `through_empty`, a path may also cross the areas that have no row."""
    rows = one_location_an_area(rows, account)
    assert rows.areas is not None
    assert rows.area_of is not None
    kept = np.arange(len(rows.areas.keys)) if through_empty else np.unique(rows.area_of)
    found = area_network(rows.areas.shapes[kept], rows.space.on_earth)
    account.warn(Message("networks.touching", "The network links the areas that touch."))
    if len(found.bridges):
        labels = rows.areas.labels
        pairs = (f"{labels[one]} + {labels[other]}" for one, other in kept[found.bridges].tolist())
        account.warn(
            Message(
                "networks.islands",
                "These areas do not touch, but were linked so that no island is cut off: {pairs}.",
                pairs=listing(pairs, most=5),
            )
        )
    return replace(rows, network=found.network, node_of=kept.searchsorted(rows.area_of))


def with_streets(rows: Rows, file: File, account: RowAccount) -> Rows:
    walks = read_streets(file, rows.space.on_earth)
    xy, corners = rows.space.to_map(rows.xy) * walks.metres, walks.streets.nodes
    margin = np.ptp(corners, axis=0).max() / 10
    is_near = (corners.min(axis=0) - margin <= xy) & (xy <= corners.max(axis=0) + margin)
    if is_near.all(axis=1).mean() < 0.5:
        raise InputError(
            Message(
                "networks.streets_elsewhere",
                "{source}: most rows are far from its streets. Check its city, its coordinate "
                "system, and that longitude comes before latitude.",
                source=os.fspath(file),
            )
        )
    found = street_network(walks.streets, xy)
    account.warn(
        Message(
            "networks.streets",
            "Each location was joined to its nearest street. The farthest is {far} from it.",
            far=_length(float(found.off.max()), rows),
        )
    )
    if len(found.gaps):
        account.warn(
            Message(
                "networks.gaps",
                "The streets are in {n} parts that do not meet. These were joined by straight "
                "lines, of which the longest is {far}.",
                n=len(found.gaps) + 1,
                far=_length(float(found.gaps.max()), rows),
            )
        )
    return replace(rows, network=found.network, node_of=found.node_of)


def with_links(
    rows: Rows, given: LinkTable, areas: Gazetteer | None, account: RowAccount, through_empty: bool
) -> Rows:
    """The links name the rows' ids, or else the `areas`."""
    names, by_id = {*given.ends(0), *given.ends(1)} - {""}, id_finder(rows.ids)
    found = {name: own for name in names if (own := by_id(name))}
    find: Callable[[str], int | None]
    if areas and sum(areas.find(one) is not None for one in names) > len(found):
        rows = one_location_an_area(rows, account)
        assert rows.areas is not None
        assert rows.area_of is not None
        find, node_of, xy = areas.find, rows.area_of, rows.space.to_map(rows.xy)
        points = rows.areas.centres()
    else:
        node_of, xy = pd.factorize(rows.xy @ [1, 1j])[0], rows.space.to_map(rows.xy)
        nodes = dict(zip(rows.ids, node_of.tolist(), strict=True))
        find = {name: nodes[own] for name, own in found.items()}.get
        points = np.zeros((node_of.max() + 1, 2))
    points[node_of] = xy
    ends = np.column_stack([_nodes(given, side, find) for side in (0, 1)])
    _check_all_named(given, rows, np.isin(node_of, ends))
    used = np.arange(len(points)) if through_empty else np.unique(node_of)
    is_link = np.isin(ends, used).all(axis=1) & (ends[:, 0] != ends[:, 1])
    if not is_link.any():
        given.table.fail(Message("networks.no_links", "it has no link between two locations."))
    lengths = _lengths_m(rows, points, ends[is_link], given.lengths_m[is_link])
    if 0 < (blank := int(np.isnan(given.lengths_m[is_link]).sum())) < len(lengths):
        account.warn(
            Message("networks.no_length", "Links with no length, taken as straight: {n}.", n=blank)
        )
    network = Network(len(used), used.searchsorted(ends[is_link]), lengths)
    node_of = used.searchsorted(node_of)
    if (parts := len(np.unique(parts_of(network.size, network.links)[node_of]))) > 1:
        account.warn(
            Message(
                "networks.parts",
                "The network is in {n} parts with no link between them. No cluster can reach from "
                "one part to another.",
                n=parts,
            )
        )
    return replace(rows, network=network, node_of=node_of)


def _nodes(given: LinkTable, side: int, find: Callable[[str], int | None]) -> Ints:
    """-1 stands for an end that is empty."""
    codes, names = pd.factorize(np.array(given.ends(side), object))
    found = [find(name) if name else -1 for name in names]
    if unknown := [code for code, node in enumerate(found) if node is None]:
        cause = Message(
            "networks.unknown_node",
            "{name} is not the id or the area of any row in the table of cases. Unknown names in "
            "this column: {n}.",
            name=shown_name(names[unknown[0]]),
            n=len(unknown),
        )
        given.table.fail(cause, int((codes == unknown[0]).argmax()), given.columns[side])
    return np.array(found, np.int64)[codes]


def _check_all_named(given: LinkTable, rows: Rows, is_named: Bools) -> None:
    if not is_named.all():
        given.table.fail(
            Message(
                "networks.no_link",
                "the location {name} has no link. Add its links. If it has none, give it a row "
                "with nothing under to. Locations like it: {n}.",
                name=quoted(rows.ids[is_named.argmin()]),
                n=len(np.unique(rows.xy[~is_named], axis=0)),
            )
        )


def _lengths_m(rows: Rows, points: Floats, links: Ints, given_m: Floats) -> Floats:
    """A link with no length of its own is straight. `points` are in map coordinates."""
    straight = straight_lengths_m(Sphere() if rows.space.on_earth else rows.space, points, links)
    return np.where(np.isnan(given_m), straight, given_m)


def _length(length: float, rows: Rows) -> Message:
    if rows.space.on_earth:
        return Message("networks.metres", "{n} m", n=round(length))
    return Message("networks.units", "{n:.3g} units", n=length)
