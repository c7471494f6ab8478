"""Effective samples per CPU-second of flow's severity fits beside NumPyro's.

Both sample the same density on the same coordinates, with four chains one after another, the
same lengths, acceptance target and kind of mass matrix, in double precision. Prints
tab-separated name, value and unit. `benchmarks/run.py severity` installs what it needs.
"""

import argparse
import csv
import io
import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import gammaln
from numpyro.diagnostics import effective_sample_size
from numpyro.infer import NUTS

jax.config.update("jax_enable_x64", True)

ROOT = Path(__file__).resolve().parents[2]
COLUMNS = {"severe": "severe", "critical": "critical", "fatal": "deaths"}
CHAINS = 4
TARGET_ACCEPTANCE = 0.85

Row = dict[str, str]


class Model:
    """models/src/severity/density.rs and likelihood.rs, at the default priors."""

    def __init__(self, rows: list[Row], count: str) -> None:
        ages = np.array([float(row["age"]) for row in rows])
        self.centre, self.scale = ages.mean(), ages.std(ddof=1)
        rows = [row for row in rows if row[count]]

        def column(name: str) -> np.ndarray:
            return np.array([float(row[name]) for row in rows])

        names, self.group = np.unique([row["location"] for row in rows], return_inverse=True)
        self.groups = len(names)
        self.age = (column("age") - self.centre) / self.scale
        self.events, self.population = column(count), column("population")
        mean = column("prevalence")
        sd = (column("prevalence_upper") - column("prevalence_lower")) / 4
        size = mean * (1 - mean) / sd**2 - 1
        self.a, self.b = mean * size, (1 - mean) * size

        had = self.events + 0.5
        spared = np.maximum(self.population * mean - self.events, 0) + 0.5
        weight = 1 / (1 / had + 1 / spared + 1 / self.a)
        weight /= np.bincount(self.group, weight)[self.group]
        self.pivot = np.bincount(self.group, weight * self.age)
        self.crude_level = np.bincount(self.group, weight * np.log(had / spared))

    def start(self, random: np.random.Generator) -> np.ndarray:
        position = random.uniform(-1, 1, 4 + 2 * self.groups + len(self.age))
        position[4 : 4 + self.groups] += self.crude_level
        position[4 + self.groups : 4 + 2 * self.groups] += 1
        return position

    def unpack(self, position: jax.Array) -> tuple[jax.Array, jax.Array, jax.Array]:
        """The two means, the two SDs, and the groups' intercepts and slopes."""
        levels, slopes = position[4 : 4 + 2 * self.groups].reshape(2, -1)
        lines = jnp.stack([levels - slopes * self.pivot, slopes])
        sds = jnp.exp(position[2:4])
        return lines.mean(axis=1) + position[:2] * sds / np.sqrt(self.groups), sds, lines

    def potential(self, position: jax.Array) -> jax.Array:
        means, sds, lines = self.unpack(position)
        prior = -0.5 * (means / 100) ** 2 + (5 - self.groups) * position[2:4] - 4 * sds
        scores = (lines - means[:, None]) / sds[:, None]

        log_odds = lines[0, self.group] + lines[1, self.group] * self.age
        odds, shape = jnp.exp(log_odds), self.events + self.a
        latent = position[4 + 2 * self.groups :]
        share_odds = shape / (self.b + self.population * odds) * jnp.exp(latent / np.sqrt(shape))
        spared = (self.population - self.events) * share_odds / (1 + share_odds)
        size = self.events + spared
        binomial = gammaln(size + 1) - gammaln(spared + 1)
        binomial += self.events * log_odds - size * jnp.log1p(odds)
        beta = (self.a - 1) * jnp.log(size) + jnp.log(share_odds)
        beta -= (self.b + 1) * jnp.log1p(share_odds)
        return 0.5 * (scores**2).sum() - prior.sum() - (binomial + beta).sum()

    def sample(self, position: jax.Array) -> jax.Array:
        """The four numbers of a flow `Sample`."""
        (intercept, slope), sds, _ = self.unpack(position)
        slope /= self.scale
        return jnp.stack([intercept - slope * self.centre, slope, sds[0], sds[1] / self.scale])


def run_numpyro(model: Model, warmup: int, draws: int) -> tuple[np.ndarray, float, float]:
    """Samples by chain, draw and parameter; CPU-seconds to sample; CPU-seconds to compile."""

    def chain(key: jax.Array, start: jax.Array) -> jax.Array:
        kernel = NUTS(potential_fn=model.potential, target_accept_prob=TARGET_ACCEPTANCE)

        def step(state: tuple, _: None) -> tuple[tuple, jax.Array]:
            state = kernel.sample(state, (), {})
            return state, model.sample(state.z)

        first = kernel.init(key, warmup, start, (), {})
        return jax.lax.scan(step, first, length=warmup + draws)[1][warmup:]

    random = np.random.default_rng(1)
    inputs = [(jax.random.PRNGKey(index), model.start(random)) for index in range(CHAINS)]
    began = time.process_time()
    compiled: Callable[..., jax.Array] = jax.jit(chain).lower(*inputs[0]).compile()
    ready = time.process_time()
    samples = np.stack([np.asarray(compiled(*arguments)) for arguments in inputs])
    return samples, time.process_time() - ready, ready - began


def run_flow(command: list[str], table: str) -> tuple[np.ndarray, float]:
    """Samples, and the whole process's CPU-seconds, its diagnostics and printing included."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = output(command, table)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return np.loadtxt(io.StringIO(printed), delimiter=",").reshape(CHAINS, -1, 4), seconds


def output(command: list[str], given: str = "") -> str:
    done = subprocess.run(command, input=given, stdout=subprocess.PIPE, text=True, cwd=ROOT)
    if done.returncode:
        sys.exit(f"{command[0]} failed; mend what it reports above")
    return done.stdout


def build(profile: str) -> str:
    command = ["cargo", "build", "-p", "flow-models", "--bench", "severity"]
    lines = output([*command, "--profile", profile, "--message-format=json-render-diagnostics"])
    return next(path for line in lines.splitlines() if (path := json.loads(line).get("executable")))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--warmup", type=int, default=400)
    parser.add_argument("--draws", type=int, default=1250)
    parser.add_argument("--profile", default="release", help="cargo's profile")
    options = parser.parse_args()

    bench = build(options.profile)
    table = output([bench, "rows"])
    rows = list(csv.DictReader(io.StringIO(table)))
    for outcome, count in COLUMNS.items():
        command = [bench, "fit", outcome, str(options.warmup), str(options.draws)]
        ours, our_seconds = run_flow(command, table)
        theirs, their_seconds, compiling = run_numpyro(
            Model(rows, count), options.warmup, options.draws
        )
        sizes = [effective_sample_size(samples) for samples in (ours, theirs)]
        error = np.sqrt(ours.var((0, 1)) / sizes[0] + theirs.var((0, 1)) / sizes[1])
        gap = np.max(np.abs(ours.mean((0, 1)) - theirs.mean((0, 1))) / error)
        our_rate, their_rate = sizes[0].min() / our_seconds, sizes[1].min() / their_seconds
        for name, value, unit in [
            ("flow", our_rate, "effective samples/CPU-s"),
            ("numpyro", their_rate, "effective samples/CPU-s"),
            ("ratio", our_rate / their_rate, "flow/numpyro"),
            ("flow-time", our_seconds, "CPU-s"),
            ("numpyro-time", their_seconds, "CPU-s"),
            ("numpyro-compile", compiling, "CPU-s"),
            ("largest-gap", gap, "standard errors"),
        ]:
            print(f"severity/{outcome}/{name}\t{value:.2f}\t{unit}", flush=True)
        if not gap < 5:
            sys.exit(f"{outcome}: the posteriors differ; bring Model in line with density.rs")


if __name__ == "__main__":
    main()
