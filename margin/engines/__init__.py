"""The margin models behind one pure interface: frozen `Inputs` go in, and frames come out.

    result = calculate(inputs)
    shocked = calculate(inputs.with_prices(prices))
    arrays = explain(inputs, "arrays")

The day's runs, provisional updates, the explanation, `verify`, the simulator and back-tests all come through here.
"""

from margin.engines.calculations import MODELS, PARTS, Result, by_clearer, calculate, explain, exposures
from margin.engines.inputs import ACCOUNT, Inputs

__all__ = ["ACCOUNT", "MODELS", "PARTS", "Inputs", "Result", "by_clearer", "calculate", "explain", "exposures"]
