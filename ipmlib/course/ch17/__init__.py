"""Chapter 17, applications: what the notebook uses."""

from .exercises import build_cut_weights, derive_price_of_risk, predict_twice, tune_horizon
from .figures import (
    classifier_explorer,
    horizon_explorer,
    overview,
    plan_explorer,
    portfolio_explorer,
    rounding_explorer,
    two_losses,
)
from .models import ASSETS, START, B, D, cart_problem, market, random_graph, two_clouds
from .posing import model_rebalance, model_search
