"""Every family of noise, by the name that stored estimators know it by."""

from skfima._process.fractional import FractionalNoise
from skfima._process.gaussian import GaussianNoise
from skfima._process.noise import Noise
from skfima._process.tempered import TemperedNoise

NOISES: dict[str, type[Noise]] = {
    noise.family: noise for noise in (FractionalNoise, TemperedNoise, GaussianNoise)
}
