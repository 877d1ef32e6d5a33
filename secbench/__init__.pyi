# The public API. Type checkers read this list, and so does __init__.py.

from .engine.game import Game as Game
from .engine.greedy_basis import GreedyBasis as GreedyBasis
from .engine.labels import KnownMatroid as KnownMatroid
from .engine.numbering import Label as Label
from .errors import InputError as InputError
from .errors import RuleViolation as RuleViolation
from .limits import MAX_ELEMENTS as MAX_ELEMENTS
from .loading.hooks import hookimpl as hookimpl
from .model.claims import in_random_order as in_random_order
from .model.guarantee import Guarantee as Guarantee
from .model.independent_set import IndependentSet as IndependentSet
from .model.instance import Instance as Instance
from .model.matroid import Matroid as Matroid
from .model.metric import Metric as Metric
from .model.metric import Trial as Trial
from .model.metric import metric as metric
from .model.plugins import Algorithm as Algorithm
from .model.plugins import Claim as Claim
from .model.plugins import InstanceGenerator as InstanceGenerator
from .model.plugins import WeightLaw as WeightLaw
from .model.plugins import algorithm as algorithm
from .model.plugins import claim as claim
from .model.plugins import generator as generator
from .model.plugins import matroid as matroid
from .model.plugins import weight_law as weight_law
from .model.setting import Deal as Deal
from .model.setting import Setting as Setting
from .model.setting import SettingFacts as SettingFacts
from .model.setting import setting as setting
from .model.suite import Suite as Suite
from .report.api import load as load
from .report.api import plot as plot
from .report.api import redraw as redraw
from .report.results import Results as Results
from .running import evaluate as evaluate
from .running import make_instance as make_instance
from .running import run as run
from .workbench.best.api import best_possible as best_possible
from .workbench.check.api import check as check
from .workbench.new.api import scaffold as scaffold
from .workbench.search.api import search as search
from .workbench.trace.api import trace as trace
from .workbench.tune.api import tune as tune

__version__: str
