"""The class of road of each row in a link table."""

from collections import Counter

import numpy as np

from corridor.arrays import Objects
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.link_columns import LinkTable, candidate_headers
from corridor.read.roads.links import RoadClass, Selection
from corridor.read.tables.cells import key
from corridor.schema import choices

CLASS_WORDS = choices(
    motorway="freeway autobahn bab interstate mainline main hauptfahrbahn",
    trunk="highway expressway schnellstrasse kraftfahrstrasse",
    ramp="motorwaylink onramp offramp ramps rampe sliproad slip freewayramp systemramp entranceramp exitramp "
    "collectordistributor cd verteilerfahrbahn einfahrt ausfahrt",
    trunklink="",
)


def road_classes(link_table: LinkTable, selection: Selection, log: Log) -> list[RoadClass]:
    """Each row's class. One that is not known is a street, and is left out."""
    table = link_table.table
    if not link_table.has("class"):
        log.warn(f"{table.name} has no class of road: all links are taken as motorway. See --column class=HEADER.")
        return [RoadClass.MOTORWAY] * len(table)

    class_of_word = _class_of_each_word(selection)
    classes = []
    left_out: Counter[str] = Counter()
    for text in _class_texts(link_table, selection):
        road_class = class_of_word.get(key(text), RoadClass.STREET)
        classes.append(road_class)
        if road_class == RoadClass.STREET:
            left_out[text] += 1

    counted = [f"'{text}' ({count})" for text, count in left_out.most_common()]
    if RoadClass.MOTORWAY not in classes and RoadClass.TRUNK not in classes:
        raise CorridorError(
            f"{table.name}: none of the classes {listing(counted, 10)} is known as a freeway. "
            "Name them with --mainline CLASS and --ramps CLASS, or give --trunk."
        )

    if left_out:
        log.warn(f"{table.name}: links of class {listing(counted)} are left out. See --trunk, --mainline and --ramps.")

    return _with_marked_ramps(classes, link_table)


def _class_texts(link_table: LinkTable, selection: Selection) -> Objects:
    """The likeliest column, its gaps filled from the others; but first any that holds the classes the user named."""
    if link_table.is_chosen("class"):
        return link_table.texts("class")

    columns = [link_table.texts("class")]
    for header in candidate_headers(link_table.table, link_table.options, "class"):
        other_texts = link_table.texts_under(header)
        if other_texts is not None:
            columns.append(other_texts)

    named_classes = {key(word) for word in (*selection.mainline, *selection.ramps)}
    texts = columns[0]
    for column in columns:
        if any(key(text) in named_classes for text in set(column)):
            texts = column
            break

    for column in columns:
        texts = np.where(texts == "", column, texts)

    return texts


def _with_marked_ramps(classes: list[RoadClass], link_table: LinkTable) -> list[RoadClass]:
    """osm2gmns gives a ramp the class of its road. Some of its versions mark it in `is_link`."""
    marks = link_table.texts_under("is_link")
    if marks is None:
        return classes

    marked_classes = []
    for road_class, mark in zip(classes, marks, strict=True):
        is_ramp = road_class != RoadClass.STREET and key(mark) in ("1", "true", "yes")
        marked_classes.append(RoadClass.RAMP if is_ramp else road_class)

    return marked_classes


def _class_of_each_word(selection: Selection) -> dict[str, RoadClass]:
    """The usual words for the classes that are imported, and over them the user's own."""
    imported = {"motorway": RoadClass.MOTORWAY, "ramp": RoadClass.RAMP}
    if selection.trunk:
        imported |= {"trunk": RoadClass.TRUNK, "trunklink": RoadClass.RAMP}

    class_of_word = {word: imported[meaning] for word, meaning in CLASS_WORDS.items() if meaning in imported}
    for word in selection.mainline:
        class_of_word[key(word)] = RoadClass.MOTORWAY
    for word in selection.ramps:
        class_of_word[key(word)] = RoadClass.RAMP

    return class_of_word
