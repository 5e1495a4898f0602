"""The workloads in other libraries, each tuned as a competent user would tune it.

Each function returns the means of gross, of ceded by layer, and of any reinstatement premium by layer. Array
libraries work in chunks that fit the cache, and a layer sees only the losses above the retention below it.
"""

import itertools

import numpy as np
import simpy
from workloads import RATE_ON_LINE, XS

SEED = 20260101


def chunks(years, size):
    return ((first, min(int(size), years - first)) for first in range(0, years, int(size)))


def with_numpy(book, years):
    """No event times, no order and no log: the least work that gives these totals."""
    rng = np.random.Generator(np.random.SFC64(SEED))
    gross, burnt = np.empty(years), np.empty((len(book.layers), years))
    for first, count in chunks(years, 65536 / book.rate):
        claims = rng.poisson(book.rate, count)
        year = np.repeat(np.arange(count), claims)
        losses = rng.standard_normal(year.size + 1)
        losses *= book.sigma
        losses += book.mu
        np.exp(losses, out=losses)
        losses[-1] = 0.0  # for reduceat to land on, should the last years be empty
        totals = np.add.reduceat(losses, claims.cumsum() - claims)
        totals[claims == 0] = 0.0
        gross[first : first + count] = totals
        for row, layer in zip(burnt, book.layers, strict=True):
            large = np.flatnonzero(losses > layer.retention)
            losses, year = losses[large], year[large]
            row[first : first + count] = np.bincount(year, np.minimum(losses - layer.retention, layer.limit), count)
    ceded, premiums = [], []
    for row, layer in zip(burnt, book.layers, strict=True):
        recovered = np.clip(row - layer.aggregate_retention, 0, layer.aggregate_limit)
        ceded.append(recovered.mean())
        if layer.reinstatements:
            premiums.append(RATE_ON_LINE * np.minimum(recovered, layer.reinstatements * layer.limit).mean())
    return [gross.mean(), *ceded, *premiums]


def with_pal(book, years):
    from pal import config, distributions
    from pal.contracts import XoL
    from pal.frequency_severity import FreqSevSims, FrequencySeverityModel

    config.rng = np.random.default_rng(SEED)
    line = FrequencySeverityModel(distributions.Poisson(book.rate), distributions.LogNormal(book.mu, book.sigma))
    layers = [
        XoL(
            str(number),
            layer.limit,
            layer.retention,
            RATE_ON_LINE * layer.limit,
            [1.0] * layer.reinstatements or None,
            layer.aggregate_limit,
            layer.aggregate_retention,
        )
        for number, layer in enumerate(book.layers)
    ]
    reinstating = bool(book.layers[0].reinstatements)
    totals = np.zeros((1 + len(layers) * (1 + reinstating), years))
    for first, count in chunks(years, 250_000 / book.rate):
        these = totals[:, first : first + count]
        losses = line.generate(count)
        these[0] = losses.aggregate().values
        for row, layer in enumerate(layers, 1):
            large = np.flatnonzero(losses.values > layer.excess)
            if not large.size:
                break
            losses = FreqSevSims(losses.sim_index[large], losses.values[large], count)
            applied = layer.apply(losses)
            these[row] = applied.recoveries.aggregate().values
            if reinstating:
                these[row + len(layers)] = applied.reinstatement_premium.values
    return totals.mean(axis=1).tolist()


def _prospicio_means(simulate, rate, layers, years):
    """With event times, as ours have. Its premiums are then pro rata to time, so they are left out of the check."""
    from prospicio.reinsurance import Layer, Tower

    def terms(layer):
        if not layer.reinstatements:
            return {"aggregate_deductible": layer.aggregate_retention, "aggregate_limit": layer.aggregate_limit}
        rates = [1.0] * layer.reinstatements
        return {"premium": RATE_ON_LINE * layer.limit, "reinstatement_rates": rates, "pro_rata_time": True}

    names = [str(number) for number in range(len(layers))]
    tower = Tower(
        [Layer(name, each.limit, each.retention, **terms(each)) for name, each in zip(names, layers, strict=True)]
    )
    keys = [("gross", "ground_up")] + [("ceded", name) for name in names]
    keys += [("reinstatement_premium", name) for name in names if layers[0].reinstatements]
    means = np.zeros(len(keys))
    for first, count in chunks(years, 250_000 / rate):
        applied = tower.apply(simulate(count, SEED + first).with_uniform_times())
        means += [applied.marginal(key).mean() * count / years for key in keys]
    return means[: 1 + len(layers)].tolist()


def with_prospicio(book, years):
    from prospicio.aggregate import simulate_events
    from prospicio.distributions import Lognormal, Poisson

    def simulate(count, seed):
        return simulate_events(Poisson(book.rate), Lognormal(book.mu, book.sigma), count, seed)

    return _prospicio_means(simulate, book.rate, book.layers, years)


def table_with_prospicio(rates, losses, layers, years):
    from prospicio.aggregate import EventLossTable

    none = [0.0] * len(rates)
    table = EventLossTable(list(rates), list(losses), none, none, list(losses))
    return _prospicio_means(lambda count, seed: table.simulate(count, seed)[0], table.rate, layers, years)


def in_blocks(draw):
    """One number a call, from NumPy's blocks."""
    return itertools.chain.from_iterable(draw(8192).tolist() for _ in itertools.count()).__next__


def _draws(book):
    rng = np.random.default_rng(SEED)
    return rng, in_blocks(rng.standard_exponential), in_blocks(lambda size: rng.lognormal(book.mu, book.sigma, size))


def _each_year(process, years):
    for year in range(years):
        environment = simpy.Environment()
        environment.process(process(environment, year))
        environment.run()


def with_simpy(book, years):
    _, exponential, severity = _draws(book)
    rate, layers = book.rate, [tuple(layer) for layer in book.layers]
    gross = [0.0] * years
    ceded, premiums = ([[0.0] * years for _ in layers] for _ in range(2))

    def line(environment, year):
        total, burnt = 0.0, [0.0] * len(layers)
        while environment.now + (wait := exponential() / rate) < 1.0:
            yield environment.timeout(wait)
            loss = severity()
            total += loss
            for at, (limit, retention, aggregate_retention, aggregate_limit, reinstatements) in enumerate(layers):
                if loss <= retention:
                    break
                burnt[at] += min(loss - retention, limit)
                ceded[at][year] = due = min(max(burnt[at] - aggregate_retention, 0.0), aggregate_limit)
                if reinstatements:
                    premiums[at][year] = RATE_ON_LINE * min(due, reinstatements * limit)
        gross[year] = total

    _each_year(line, years)
    return [sum(row) / years for row in [gross, *ceded, *(premiums if book.layers[0].reinstatements else [])]]


def feedback_with_simpy(years):
    rng, exponential, severity = _draws(XS)
    parts = in_blocks(lambda size: 1 + rng.poisson(5.4, size))
    paid = [0.0] * years

    def claim(environment, year, loss):
        count = parts()
        paid[year] += loss / count
        for _ in range(count - 1):
            yield environment.timeout(0.25 * exponential())
            paid[year] += loss / count

    def line_b(environment, year):
        try:
            while environment.now + (wait := exponential() / 30.0) < 1.0:
                yield environment.timeout(wait)
                environment.process(claim(environment, year, severity()))
        except simpy.Interrupt:
            return

    def line_a(environment, year):
        follower = None
        while environment.now + (wait := exponential() / 6.0) < 1.0:
            yield environment.timeout(wait)
            loss = severity()
            environment.process(claim(environment, year, loss))
            if loss > 1e6:
                follower = follower or environment.process(line_b(environment, year))
            elif follower:
                if follower.is_alive:
                    follower.interrupt()
                follower = None

    _each_year(line_a, years)
    return [sum(paid) / years]
