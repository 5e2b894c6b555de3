"""From a Buddhabrot's sums to its pixels."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..scene.buddhabrot import Buddhabrot
from ..scene.palette import colors_at, quantised
from ..scene.scene import Scene

Curve = Callable[[np.ndarray], np.ndarray]

_METERED = 1 << 18  # pixels looked at to set the exposure
_STRIP_PIXELS = 1 << 18
_TYPICAL, _MIDDLE_TONE = 0.5, 0.3
_SATURATION = 1.3  # the three limits share most of their orbits, so a nebula is pale by nature
_WHITEST = 8  # times white; blurring would spread a hotter pixel into a blot
_DEEP_VIEW = 0.05
_SMOOTH_ENOUGH = 0.03  # noise, as a share of the range shown


def toned_rows(scene: Scene, sums: np.ndarray, bits: int = 8) -> Iterator[np.ndarray]:
    """Rows of pixels from sums of shape (channels, H, W)."""
    settings, look = scene.buddhabrot or Buddhabrot(), scene.look
    automatic = settings.tone == "auto"
    channels = list(sums)
    if automatic:
        deep = scene.view.height < _DEEP_VIEW
        channels = [_calmed(_despeckled(channel) if deep else channel) for channel in channels]
    curves = [_curve(settings.tone, channel) for channel in channels]
    table = look.palette.ramp(look.reverse)
    balance = np.array(settings.balance, np.float32)
    grey = len(sums) == 1 and look.palette.is_grey and len(set(settings.balance)) == 1
    rows = max(4, _STRIP_PIXELS // sums.shape[2] // 4 * 4)
    for top in range(0, sums.shape[1], rows):
        levels = np.stack(
            [curve(channel[top : top + rows]) for curve, channel in zip(curves, channels, strict=True)], -1
        )
        levels = levels.clip(0, None).astype(np.float32) * 2**settings.exposure
        levels = _filmed(levels) if automatic else levels.clip(0, 1)
        if settings.gamma != 1:
            levels **= 1 / settings.gamma
        colors = colors_at(table, levels[..., 0]) if len(sums) == 1 else levels
        yield quantised((colors * balance).clip(0, 1)[..., : 1 if grey else 3], np.dtype(f"uint{bits}"), automatic)


def _metered(channel: np.ndarray) -> np.ndarray:
    stride = max(1, round((channel.size / _METERED) ** 0.5))
    return channel[::stride, ::stride].astype(float)


def _range_shown(channel: np.ndarray) -> tuple[float, float]:
    """Black and white, from quantiles, so that hot pixels and the number of samples change nothing."""
    metered = _metered(channel)
    lit = metered[metered > 0]
    if not lit.size:
        return 0.0, max(float(channel.max()), 1e-30)
    black, white = float(np.quantile(metered, 0.25)), float(np.quantile(lit, 0.998))
    return min(black, 0.5 * white), white  # a featureless view must not have its noise stretched


def _curve(tone: str, channel: np.ndarray) -> Curve:
    if tone == "auto":
        black, white = _range_shown(channel)
        # The contrast puts a typical lit pixel at a middle tone, whether the light spans one decade or five.
        # Weighting by the root of the light keeps both empty space and a few bright spots from deciding.
        levels = np.sort((_metered(channel) - black).clip(0, white - black), axis=None) / (white - black)
        weights = np.sqrt(levels).cumsum()
        typical = levels[np.searchsorted(weights, _TYPICAL * weights[-1])] or _MIDDLE_TONE
        contrast = min(max(math.log(_MIDDLE_TONE) / math.log(min(typical, 0.9)), 0.25), 1.3)
        return lambda sums: (sums**contrast - black**contrast) / (white**contrast - black**contrast)
    if tone == "equalize":
        metered = _metered(channel)
        values, counts = np.unique(np.append(metered, [channel.min(), channel.max()]), return_counts=True)
        ranks = counts.cumsum() - counts[0]
        return lambda sums: np.interp(sums, values, ranks / max(ranks[-1], 1))
    least = float(channel.min())
    span = float(channel.max()) - least or 1.0
    if tone == "log":
        unit = min(1.0, span / 255)  # a hit, unless weighted sums are all smaller than that
        return lambda sums: np.log1p((sums - least) / unit) / np.log1p(span / unit)
    return lambda sums: ((sums - least) / span) ** (0.5 if tone == "sqrt" else 1)


def _filmed(levels: np.ndarray) -> np.ndarray:
    """Roll the brightest off toward white without clipping them."""
    if levels.shape[-1] == 3:
        grey = levels.mean(axis=-1, keepdims=True)
        levels = (grey + _SATURATION * (levels - grey)).clip(0, None)
    return np.tanh(1.4 * levels)


def _neighbours(picture: np.ndarray, axis: int) -> tuple[np.ndarray, np.ndarray]:
    padded = np.pad(picture.swapaxes(0, axis), ((1, 1), (0, 0)), "reflect")
    return padded[:-2].swapaxes(0, axis), padded[2:].swapaxes(0, axis)


def _despeckled(channel: np.ndarray) -> np.ndarray:
    """In a deep view, a rare orbit from afar lands with the weight of thousands. Cap each pixel by those around it."""
    median = channel
    for axis in (0, 1):
        before, after = _neighbours(median, axis)
        median = np.clip(median, np.minimum(before, after), np.maximum(before, after))
    return np.where(median > 0, np.minimum(channel, 1.25 * median), channel)


def _calmed(channel: np.ndarray) -> np.ndarray:
    """Blur just as far as the noise calls for. A well-sampled picture is left as it is."""
    picture = np.minimum(channel.astype(np.float32), np.float32(_WHITEST * _range_shown(channel)[1]))
    for _ in range(4):
        black, white = _range_shown(picture)
        stride = max(1, len(picture) // 128)
        rows = picture[::stride]
        noise = float(np.mean(np.abs(np.diff(rows, 2, axis=1)))) / 2 / (white - black) if rows.shape[1] > 2 else 0
        strength = min(1.0, noise / _SMOOTH_ENOUGH - 0.5)
        if strength <= 0:
            break
        for axis in (0, 1):
            before, after = _neighbours(picture, axis)
            picture += strength / 4 * (before + after - 2 * picture)
    return picture
