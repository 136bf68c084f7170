"""Item categories from who consumed what, and recommendations that use them.

The names in `__all__` are the public interface; docs/reference.md describes them.
"""

from hltaf.business.audiences import audience
from hltaf.business.figures import category_sales
from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.evaluate.result import Evaluation
from hltaf.evaluate.sweep import evaluate_bases
from hltaf.exports.formats import export
from hltaf.exports.publishing import publish
from hltaf.project.file import load, save
from hltaf.project.model import Project
from hltaf.project.updating import update
from hltaf.reading.reader import read_interactions
from hltaf.reading.recipe_files import save_recipe
from hltaf.recommend.base import Recommender
from hltaf.recommend.car import CAR
from hltaf.recommend.companions import goes_well_with
from hltaf.recommend.negatives import sample_negatives
from hltaf.recommend.outside import rerank
from hltaf.tree import edits
from hltaf.tree.answers import assistant_answers
from hltaf.tree.assistant import assistant_titles
from hltaf.tree.build import learn
from hltaf.tree.categories import CategoryTree
from hltaf.tree.naming import name_categories, read_titles
from hltaf.tree.relearning import carry_names
from hltaf.tree.search import search
from hltaf.tree.teaching import assistant_prompt, questions, teach

__all__ = [
    "CAR",
    "CategoryTree",
    "Evaluation",
    "HltafError",
    "Interactions",
    "Project",
    "Recommender",
    "assistant_answers",
    "assistant_prompt",
    "assistant_titles",
    "audience",
    "carry_names",
    "category_sales",
    "edits",
    "evaluate_bases",
    "export",
    "goes_well_with",
    "learn",
    "load",
    "name_categories",
    "publish",
    "questions",
    "read_interactions",
    "read_titles",
    "rerank",
    "sample_negatives",
    "save",
    "save_recipe",
    "search",
    "teach",
    "update",
]
