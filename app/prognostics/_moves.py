"""Where modules and names of earlier releases are now, so that they still import as they did.

All paths are below `app.prognostics`. To move or rename something, add a line here.
"""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType

MODULES: Mapping[str, str] = {
    "decisions.steadiness": "decisions.hysteresis",
    "degradation.guard": "degradation.cleaning.cleaner",
    "degradation.guard_fitting": "degradation.cleaning.profile",
    "degradation.judging": "degradation.backtest",
    "degradation.judging.cases": "degradation.backtest.cross_validation",
    "degradation.judging.recipe": "degradation.backtest.calibration",
    "degradation.judging.report_card": "degradation.backtest.report",
    "degradation.judging.verdicts": "degradation.backtest.notes",
    "degradation.leaks": "degradation.cleaning.leaks",
    "degradation.learned.committee": "degradation.learned.ensemble",
    "degradation.learned.gaps": "degradation.learned.imputation",
    "degradation.learned.intake": "degradation.learned.preprocessing",
    "degradation.learned.memory": "degradation.learned.smoothing",
    "degradation.learned.storing": "degradation.learned.serialisation",
    "degradation.path.follower": "degradation.path.filtering.signal_filter",
    "degradation.path.kalman": "degradation.path.filtering.kalman",
    "degradation.path.priors": "degradation.path.estimation.priors",
    "degradation.path.rehearsal": "degradation.path.filtering.batch_filter",
    "degradation.path.shape": "degradation.path.estimation.shape",
    "degradation.path.source": "degradation.path.estimation.signal_selection",
    "degradation.path.tuning": "degradation.path.estimation.tuning",
    "life.bathtub": "life.families.bathtub",
    "life.cflc": "life.families.cflc",
    "life.climb": "life.estimation.optimizer",
    "life.cmbl": "life.families.cmbl",
    "life.condensed": "life.estimation.binning",
    "life.goodness": "life.checks.goodness_of_fit",
    "life.influence": "life.checks.influence",
    "life.lifetime": "life.distribution",
    "life.likelihood": "life.estimation.likelihood",
    "life.nonparametric": "life.checks.nonparametric",
    "life.outliers": "life.checks.outliers",
    "life.predictive": "life.estimation.predictive",
    "life.prior": "life.estimation.prior",
    "life.sampler": "life.estimation.importance_sampling",
    "life.trend": "life.checks.trend",
    "life.updating": "life.estimation.posterior",
    "life.weibayes": "life.estimation.weibayes",
    "life.weibull": "life.families.weibull",
    "life.weibull_estimate": "life.estimation.weibull_estimate",
    "life.weibull_posterior": "life.estimation.weibull_posterior",
    "life.weibull_profile": "life.estimation.weibull_profile",
    "spares": "planning.spares",
    "systems": "planning.systems",
    "what_if": "planning.what_if",
}
"""Each former module, and the module that it is now."""

NAMES: Mapping[str, Mapping[str, str]] = {
    "decisions.rules": {"Outlook": "RuleInput"},
    "degradation.backtest.calibration": {
        "Recipe": "Calibration",
        "choose_recipe": "fit_calibration",
    },
    "degradation.backtest.report": {
        "Marks": "Scores",
        "Grade": "CandidateScores",
        "ReportCard": "BacktestReport",
        "grade": "score_candidate",
    },
    "degradation.cleaning.cleaner": {
        "Guard": "Cleaner",
        "fit_guard": "fit_cleaner",
        "Guarded": "CleanedModel",
        "unpack_guarded": "unpack_cleaned_model",
        "CONFIRMED_BY": "degradation.cleaning.screening:CONFIRMED_BY",
        "OWN_STEPS": "degradation.cleaning.screening:OWN_STEPS",
        "SPIKY_FOR": "degradation.cleaning.screening:SPIKY_FOR",
        "NOTED_FOR": "degradation.cleaning.screening:NOTED_FOR",
        "MISSING_AFTER_GAPS": "degradation.cleaning.screening:MISSING_AFTER_GAPS",
        "WARM_UP": "degradation.cleaning.screening:WARM_UP",
        "UNSEEN": "degradation.cleaning.screening:UNSEEN",
        "PASSED": "degradation.cleaning.screening:PASSED",
        "HELD": "degradation.cleaning.screening:HELD",
        "IDLE": "degradation.cleaning.screening:IDLE",
        "STUCK": "degradation.cleaning.screening:STUCK",
        "FAULT": "degradation.cleaning.screening:FAULT",
        "LEFT_OUT": "degradation.cleaning.screening:LEFT_OUT",
    },
    "degradation.cleaning.profile": {
        "Habits": "SignalProfile",
        "unpack_habits": "unpack_profile",
        "learn_habits": "fit_profile",
        "NINES": "values:NINES",
        "FULL_SCALES": "values:FULL_SCALES",
    },
    "degradation.learned.ensemble": {
        "Committee": "Ensemble",
        "TRAININGS": "degradation.learned.constants:Learners.networks",
        "GROWTHS": "degradation.learned.constants:Learners.forests",
    },
    "degradation.learned.examples": {
        "FOLDS": "degradation.learned.constants:TrainingData.folds",
        "SHORTEST_RESIDUAL": "degradation.learned.constants:TrainingData.shortest_residual",
    },
    "degradation.learned.fitting": {
        "FEWEST_HISTORIES": "degradation.learned.constants:TrainingData.fewest_histories",
        "FEWEST_FAILURES": "degradation.learned.constants:TrainingData.fewest_failures",
    },
    "degradation.learned.imputation": {
        "Filler": "Imputer",
        "OVERDUE": "degradation.learned.constants:Serving.overdue",
    },
    "degradation.learned.model": {"Scope": "TrainingRange"},
    "degradation.learned.preprocessing": {"Intake": "Preprocessor"},
    "degradation.learned.smoothing": {
        "SPANS": "degradation.learned.constants:Serving.spans",
        "NEW_SPAN": "degradation.learned.constants:Serving.new_span",
    },
    "degradation.path.blocks": {
        "BLOCKS": "degradation.path.constants:PathData.blocks",
        "RIPPLE_SPAN": "degradation.path.constants:ShapeSearch.ripple_span",
    },
    "degradation.path.estimation.signal_selection": {
        "Source": "SignalSource",
        "FEWEST_HISTORIES": "degradation.path.constants:PathData.fewest_histories",
    },
    "degradation.path.estimation.tuning": {
        "FEWEST_LIVES": "degradation.path.constants:ShapeSearch.fewest_lives"
    },
    "degradation.path.filtering.batch_filter": {"Settings": "ParameterGrid"},
    "degradation.path.filtering.kalman": {"Belief": "FilterState", "prior_belief": "prior_state"},
    "degradation.path.filtering.signal_filter": {
        "Tally": "SampleCounts",
        "Follower": "SignalFilter",
        "WILD": "degradation.path.constants:Filtering.wild",
        "NEAREST_PREDICTION": "degradation.path.constants:Filtering.nearest_prediction",
        "NEAREST_STEP": "degradation.path.constants:Filtering.nearest_step",
    },
    "degradation.path.fitting": {
        "FEW_HISTORIES": "degradation.path.constants:PathData.few_histories"
    },
    "degradation.path.fusion": {
        "Member": "FusedSignal",
        "LEAST_WEIGHT": "degradation.path.constants:Filtering.least_weight",
    },
    "degradation.path.onset": {
        "Watch": "OnsetState",
        "CONFIRMATIONS": "degradation.path.constants:Filtering.confirmations",
        "RETRACTIONS": "degradation.path.constants:Filtering.retractions",
    },
    "degradation.path.traces": {"clean_trace": "trace_of"},
    "degradation.path.transforms": {
        "Linear": "LinearTransform",
        "Exponential": "LogTransform",
        "Power": "BoxCoxTransform",
    },
    "life.distribution": {"Lifetime": "LifeDistribution", "KnownLifetime": "ParametricLife"},
    "life.estimation.binning": {
        "Tally": "AgeCounts",
        "Likelihood": "life.estimation.likelihood:BinnedLikelihood",
    },
    "life.estimation.optimizer": {"climb": "find_maximum"},
    "life.estimation.prior": {"Belief": "NormalPrior"},
    "life.model": {"unpack_life_model": "life.storage:unpack_life_model"},
    "life.records": {"Evidence": "LikelihoodTerms"},
    "prediction_error.fitting": {"Evidence": "ErrorDiagnostics"},
    "replay.accounting": {"Ledger": "CostAccount"},
    "simulation.line": {"Tally": "LineTotals"},
    "simulation.line_study": {"Spares": "SparesSupply"},
}
"""In each present module, its former names. `module:name` is one that went to another module."""

_ROOT = "app.prognostics"
_PARENTS = {former.rpartition(".")[0] for former in MODULES}


def former_name(module: str, name: str) -> object:
    """What `name` meant in this module, or else AttributeError."""
    place = module.removeprefix(_ROOT).removeprefix(".")
    if target := NAMES.get(place, {}).get(name):
        return resolve_name(f"{_ROOT}.{target}" if ":" in target else f"{module}:{target}")
    if f"{place}.{name}".removeprefix(".") in MODULES:
        return import_module(f"{module}.{name}")
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _Alias(Loader):
    """Gives the present module itself, so that a patch made under either name shows under both."""

    def __init__(self, present: str) -> None:
        self._present = present

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._present)


class _WithFormerNames(Loader):
    def __init__(self, spec: ModuleSpec, loader: Loader) -> None:
        self._spec, self._loader = spec, loader

    def exec_module(self, module: ModuleType) -> None:
        module.__loader__ = self._spec.loader = self._loader
        self._loader.exec_module(module)
        keep_former_names(module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not fullname.startswith(f"{_ROOT}."):
            return None
        place = fullname.removeprefix(f"{_ROOT}.")
        if place in MODULES:
            return ModuleSpec(fullname, _Alias(f"{_ROOT}.{MODULES[place]}"))
        if place not in NAMES and place not in _PARENTS:
            return None
        spec = PathFinder.find_spec(fullname, path, target)
        if spec and spec.loader:
            spec.loader = _WithFormerNames(spec, spec.loader)
        return spec


def keep_former_names(module: ModuleType) -> None:
    vars(module)["__getattr__"] = lambda name: former_name(module.__name__, name)


def install() -> None:
    sys.meta_path.insert(0, _Finder())
    keep_former_names(sys.modules[_ROOT])
