"""Questions asked of a model, other than one run: pump curves and design calculators."""
