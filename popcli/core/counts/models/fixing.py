"""The check on the parameters that a user holds fixed."""

from collections.abc import Sequence

from popcli.core.counts.catalogue import MODELS
from popcli.core.counts.models.distributions import distribution_of
from popcli.core.settings import Range, checked_settings
from popcli.errors import UsageError, did_you_mean
from popcli.wording import listed

OMEGA: Range = (lambda value: 0 <= value < 1, "from 0 to below 1")


def checked_fixed(
    method: str, settings: Sequence[tuple[str, float]], covariates: bool
) -> dict[str, float]:
    if not settings:
        return {}
    if method not in MODELS:
        raise UsageError(f"--fix: {method} has no parameters to fix.")
    model = MODELS[method]
    names, family = model.parameters, model.family
    for name, _ in settings:
        if name not in names:
            hint = did_you_mean(name, names)
            raise UsageError(f'--fix: {method} has no "{name}", only {listed(names)}.{hint}')
        if covariates and name == family.rate:
            raise UsageError(f"--fix: with covariates, {name} varies and cannot be fixed.")
    distribution = distribution_of(family)
    own = {family.rate: distribution.rate_range, family.shape: distribution.shape_range}
    fixed = checked_settings(settings, "--fix", {name: own.get(name, OMEGA) for name in names})
    if not model.window.is_finite and (obstacle := distribution.obstacle(fixed)):
        raise UsageError(f"--fix: {obstacle}.")
    return fixed
