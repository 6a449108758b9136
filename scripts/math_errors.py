"""Measures the worst error of each function of std/math, in ulps, against mpmath.

Run `python3 scripts/math_errors.py ORIC [SAMPLES]`. It fails if any error is one ulp or more.
"""

import math
import random
import struct
import subprocess
import sys
from pathlib import Path

from mpmath import mp, mpf

mp.prec = 160


def uniform(low, high):
    return lambda: random.uniform(low, high)


def octaves(low, high):
    return lambda: math.ldexp(random.uniform(1, 2), random.randrange(low, high))


def signed(draw):
    return lambda: random.choice([-1, 1]) * draw()


def near(centre):
    return lambda: centre + signed(octaves(-53, -1))()


def either(*draws):
    return lambda: random.choice(draws)()


def near_right_angles():
    return float(mp.pi / 2 * round(octaves(0, 40)()))


def power_arguments():
    x = either(POSITIVE, near(1), uniform(0.9, 1.1))()
    return x, random.uniform(-740, 709) / math.log(x) if x != 1 else 1.0


def inverse_erfc(x):
    with mp.workprec(160 - min(0, mp.mag(x))):
        return mp.erfinv(1 - x)


POSITIVE = either(octaves(-1074, 1023), octaves(-8, 8))
SMALL = signed(either(octaves(-60, 0), octaves(-5, 0)))
ANY = signed(POSITIVE)
UNIT = either(SMALL, uniform(-1, 1), signed(lambda: 1 - octaves(-53, -2)()))
ANGLE = either(SMALL, uniform(-7, 7), uniform(-2e5, 2e5), ANY, near_right_angles)

# The reference of each function, and how to draw its argument or its pair of them.
FUNCTIONS = {
    "Exp": (mp.exp, either(SMALL, uniform(-745, 709))),
    "Exp2": (lambda x: 2**x, either(SMALL, uniform(-1074, 1023))),
    "Expm1": (mp.expm1, either(SMALL, uniform(-60, 60))),
    "Pow": (mp.power, power_arguments),
    "Log": (mp.log, either(POSITIVE, near(1))),
    "Log2": (lambda x: mp.log(x, 2), either(POSITIVE, near(1))),
    "Log10": (mp.log10, either(POSITIVE, near(1))),
    "Log1p": (mp.log1p, either(POSITIVE, UNIT)),
    "Cbrt": (mp.cbrt, POSITIVE),
    "Hypot": (mp.hypot, lambda: (ANY(), ANY())),
    "Sin": (mp.sin, ANGLE),
    "Cos": (mp.cos, ANGLE),
    "Tan": (mp.tan, ANGLE),
    "Asin": (mp.asin, UNIT),
    "Acos": (mp.acos, UNIT),
    "Atan": (mp.atan, either(SMALL, ANY)),
    "Atan2": (mp.atan2, lambda: (ANY(), ANY())),
    "Sinh": (mp.sinh, either(SMALL, uniform(-30, 30), uniform(-710, 710))),
    "Cosh": (mp.cosh, either(SMALL, uniform(-30, 30), uniform(-710, 710))),
    "Tanh": (mp.tanh, either(SMALL, uniform(-30, 30))),
    "Asinh": (mp.asinh, either(SMALL, ANY)),
    "Acosh": (mp.acosh, lambda: 1 + either(POSITIVE, octaves(-52, 0))()),
    "Atanh": (mp.atanh, UNIT),
    "Gamma": (mp.gamma, either(SMALL, uniform(-15, 15), uniform(-185, 171))),
    "Lgamma": (mp.loggamma, either(octaves(-1074, 1010), uniform(0, 15), near(1), near(2))),
    "Erf": (mp.erf, either(SMALL, uniform(-7, 7), octaves(-1074, 0))),
    "Erfc": (mp.erfc, either(SMALL, uniform(-7, 7), uniform(0, 28))),
    "Erfinv": (mp.erfinv, UNIT),
    "Erfcinv": (inverse_erfc, either(uniform(0, 2), octaves(-200, 0))),
}


def bits_of(x):
    return struct.unpack("<Q", struct.pack("<d", x))[0]


def error_in_ulps(bits, exact):
    (result,) = struct.unpack("<d", struct.pack("<Q", bits))
    if not math.isfinite(result):
        return 0 if result == float(exact) else math.inf
    last_place = max(mp.frexp(exact)[1] - 53, -1074)
    return float(mp.ldexp(abs(result - exact), -last_place))


def main():
    oric, samples = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 10_000
    random.seed(1)
    calls = {}
    for name, (_, draw) in FUNCTIONS.items():
        drawn = [draw() for _ in range(samples)]
        calls[name] = [arguments if isinstance(arguments, tuple) else (arguments,) for arguments in drawn]
    lines = [
        " ".join([name] + [str(bits_of(x)) for x in (*arguments, 0, 0)[:3]])
        for name in calls
        for arguments in calls[name]
    ]
    program = Path(__file__).parent.parent / "tests/math_oracle/evaluate.ori"
    output = subprocess.check_output([oric, "run", program], input="\n".join(lines), text=True)
    results = map(int, output.split())

    is_within_an_ulp = True
    for name, (reference, _) in FUNCTIONS.items():
        errors = [error_in_ulps(next(results), reference(*map(mpf, arguments))) for arguments in calls[name]]
        worst, where = max(zip(errors, calls[name]))
        nearest = sum(error <= 0.5 for error in errors) / samples
        print(f"{name:8} worst {worst:.3f} ulp, nearest float {nearest:7.2%}, worst at", *where, flush=True)
        is_within_an_ulp &= worst < 1
    sys.exit(not is_within_an_ulp)


if __name__ == "__main__":
    main()
