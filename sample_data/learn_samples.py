"""Learn and evaluate the two samples with the defaults, as the app would: python -m sample_data.learn_samples"""

from pathlib import Path

import hltaf
from hltaf.project import file
from hltaf.recommend.variety import DEFAULT_LENGTH
from hltaf.tree.matching import read_own_categories

HERE = Path(__file__).parent
CREDITS = {
    "groceries": "Data: The Complete Journey, by 84.51°. Licence: CC0.",
    "movies": "Data: MovieLens, by GroupLens (University of Minnesota). Non-commercial use only.",
}


def learned(name: str) -> hltaf.Project:
    items = HERE / f"{name}-items.parquet"
    data = hltaf.read_interactions(HERE / f"{name}.parquet", items)
    own = read_own_categories(items, data, column="category")[0] if name == "groceries" else None
    return hltaf.Project(f"{name.capitalize()} sample", data, hltaf.learn(data), CREDITS[name], own_categories=own)


def build(name: str) -> None:
    project = learned(name)
    tree = project.require_tree()
    hltaf.CAR(tree)  # chooses the base, which the project then remembers
    project = project.with_evaluations(hltaf.evaluate_bases(tree, "auto", k=DEFAULT_LENGTH))
    with (HERE / f"{name}.hltaf").open("wb") as target:
        file.write(project, target, small=True)


if __name__ == "__main__":
    for sample in CREDITS:
        build(sample)
