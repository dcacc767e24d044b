"""What a summary should say, worked out from the written sheet. It uses nothing of orthofrac's."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from ortools.sat.python import cp_model


def rank(matrix):
    return int(np.linalg.matrix_rank(matrix, tol=1e-7))


@dataclass
class Request:
    factors: dict
    """Each name's labels. Numbers increase."""
    strength: int = 0
    interactions: list = field(default_factory=list)
    clear: list = field(default_factory=list)
    projections: list = field(default_factory=list)
    terms: list = field(default_factory=list)
    """Each on factors of one prime number of levels."""
    forbid: dict = field(default_factory=dict)
    """From positions to codes."""
    max_replicates: int = 0
    made: list = field(default_factory=list)
    blocks: int = 0
    hard: tuple = ()
    options: dict = field(default_factory=dict)
    """The other options of the command."""

    @property
    def names(self):
        return list(self.factors)

    @property
    def levels(self):
        return [len(labels) for labels in self.factors.values()]

    @property
    def stated(self):
        return sorted({*self.interactions, *self.clear}, key=lambda s: (len(s), s))

    @property
    def effects(self):
        return self.sets(1) + self.stated

    def sets(self, size):
        return list(itertools.combinations(range(len(self.factors)), size))

    def spelt(self, effect):
        return ":".join(self.names[j] for j in effect)

    def columns(self, runs, effect, *, whole=False):
        """Products of orthonormal polynomials, or of whole differences. A run may lie midway."""
        parts = []
        for j in effect:
            n = self.levels[j]
            table = np.linalg.qr(np.vander(np.arange(n), increasing=True))[0][:, 1:] * n**0.5
            table = np.diff(np.eye(n, dtype=int)) if whole else table
            low, high = np.floor(runs[:, j]).astype(int), np.ceil(runs[:, j]).astype(int)
            parts.append((table[low] + table[high]).T / 2)
        return np.column_stack([math.prod(chosen) for chosen in itertools.product(*parts)])

    def model(self, runs, blocks=None):
        mean = np.ones((len(runs), 1)) if blocks is None else dummies(blocks)
        return np.hstack([mean, *(self.columns(runs, effect) for effect in self.effects)])

    def estimates(self, runs, blocks=None):
        model = self.model(runs, blocks)
        return rank(model) == model.shape[1]

    def word_lengths(self, runs):
        return [
            round(sum((self.columns(runs, s).mean(axis=0) ** 2).sum() for s in self.sets(k)), 9)
            for k in range(1, len(self.factors) + 1)
        ]

    @property
    def points(self):
        return np.array(list(itertools.product(*map(range, self.levels))))

    def cells(self, factors):
        chosen = self.points[:, list(factors)]
        return dummies(np.unique(chosen, axis=0, return_inverse=True)[1].ravel())

    def conditions(self):
        """Functions on the points, whose mean must be the same as on the full factorial."""
        points = self.points
        found = [self.cells(s) for s in self.projections + self.sets(self.strength) if s]
        for alpha in self.terms:
            found.append(dummies(points @ alpha % self.levels[np.flatnonzero(alpha)[0]]))
        pairs = [*itertools.product(self.effects, repeat=2)] if self.stated else []
        for first, second in [*pairs, *itertools.product(self.clear, self.sets(2))]:
            a, b = (self.columns(points, effect, whole=True) for effect in (first, second))
            found += [a, (a[:, :, None] * b[:, None]).reshape(len(points), -1)]
        return np.unique(np.hstack([np.ones((len(points), 1)), *found]), axis=1).astype(int)

    def within_blocks(self):
        stated = [self.columns(self.points, effect, whole=True) for effect in self.stated]
        return np.hstack([*map(self.cells, self.sets(1)), *stated]).astype(int)

    def within_plots(self):
        easy = [self.cells(s) for s in self.sets(1) if s[0] not in self.hard]
        return np.hstack([np.ones((len(self.points), 1)), *easy]).astype(int)

    def counts(self, runs):
        places = np.ravel_multi_index(
            np.array(runs, int).reshape(-1, len(self.levels)).T, self.levels
        )
        return np.bincount(places, minlength=len(self.points))

    def allowed(self):
        hit = (self.points[:, list(self.forbid)] == list(self.forbid.values())).all(axis=1)
        return ~hit | (not self.forbid)

    def is_met_by(self, runs, blocks=None, plots=None):
        """Blocks after made runs are free."""

        def balanced(functions, rows):
            return np.allclose(self.counts(rows) @ functions / len(rows), functions.mean(axis=0))

        def each(groups):
            return [] if groups is None else [runs[groups == g] for g in set(groups)]

        counts = self.counts(runs)
        return (
            balanced(self.conditions(), runs)
            and all(balanced(self.within_plots(), rows) for rows in each(plots))
            and (self.made or all(balanced(self.within_blocks(), rows) for rows in each(blocks)))
            and (counts >= self.counts(self.made)).all()
            and not counts[~self.allowed()].any()
            and counts.max() <= (self.max_replicates or len(runs))
        )

    def some_designs(self, runs, plots):
        """Exact ones, by an integer program that has a fixed amount of work. Blocks hold plots."""
        blocks = max(self.blocks, 1)
        if self.made and runs < len(self.made) + blocks - 1:
            return []
        blocks = 1 if self.made else blocks
        groups, points, program = plots or blocks, self.points, cp_model.CpModel()
        counts = np.array(
            [
                [program.new_int_var(0, runs * int(ok), "") for ok in self.allowed()]
                for _ in range(groups)
            ]
        )
        parts = [(self.conditions(), counts)]
        parts += [(self.within_blocks(), counts[b::blocks]) for b in range(blocks) if blocks > 1]
        parts += [(self.within_plots(), counts[[g]]) for g in range(plots)]
        for functions, among in parts:
            totals, rests = np.divmod(
                functions.sum(axis=0) * runs * len(among), groups * len(points)
            )
            if rests.any():
                return []
            for function, total in zip(functions.T.tolist(), totals.tolist(), strict=True):
                terms = among.ravel().tolist(), function * len(among)
                program.add(cp_model.LinearExpr.weighted_sum(*terms) == total)
        for own, cell in itertools.product(
            counts[:plots], self.cells(self.hard).T if plots else ()
        ):
            program.add(sum(own[cell > 0]) == runs // plots * program.new_bool_var(""))
        for copies, least in zip(counts.T, self.counts(self.made).tolist(), strict=True):
            program.add_linear_constraint(sum(copies), least, self.max_replicates or runs)
        found = []

        class Collector(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self):
                found.append(np.repeat(points, [self.value(sum(c)) for c in counts.T], axis=0))
                if len(found) == 12:
                    self.stop_search()

        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.enumerate_all_solutions = True
        solver.parameters.max_deterministic_time = 0.05
        assert solver.solve(program, Collector()) != cp_model.MODEL_INVALID
        return found


def dummies(groups):
    return (np.asarray(groups)[:, None] == np.unique(groups)).astype(float)


def correlation(first, second):
    """The greatest between a combination of the one's columns and one of the other's."""
    a, b = (part - part.mean(axis=0) for part in (first, second))
    onto_a, onto_b = (part @ np.linalg.pinv(part.round(10), rtol=1e-7) for part in (a, b))
    return round(np.linalg.norm(onto_a @ onto_b, 2), 7)


def listed(entries, most, joint=", "):
    rest = [f"and {len(entries) - most} more"] * (len(entries) > most)
    return joint.join(entries[:most] + rest)


class Written:
    """A sheet. Its design is one replicate, without the centre points."""

    def __init__(self, path, request):
        self.request, table = request, pd.read_csv(path)
        self.rows = np.column_stack(
            [
                table[name].map(labels.index)
                if isinstance(labels[0], str)
                else np.interp(table[name], labels, range(len(labels)))
                for name, labels in request.factors.items()
            ]
        ).astype(float)
        self.is_centre = table.get("CenterPt", pd.Series(1, table.index)).to_numpy() == 0
        self.all_blocks, self.all_plots = (
            table[name].to_numpy() if name in table else None for name in ("Blocks", "WholePlot")
        )
        size = (~self.is_centre).sum() // request.options.get("replicates", 1)
        copies = table[~self.is_centre].groupby(request.names)[request.names[0]]
        share = copies.transform("size") // request.options.get("replicates", 1)
        first = share.index[copies.cumcount() < share].to_numpy()
        if self.all_blocks is not None or self.all_plots is not None:
            groups = self.all_plots if self.all_blocks is None else self.all_blocks
            first = self._first_replicate(groups, size)
        self.runs = self.rows[first].astype(int)
        self.blocks, self.plots = (
            None if groups is None else groups[first]
            for groups in (self.all_blocks, self.all_plots)
        )

    def _first_replicate(self, groups, size):
        """The first blocks; or of each kind of whole plot, its share."""
        corners = np.flatnonzero(~self.is_centre)
        if self.all_blocks is not None:
            return corners[np.argsort(groups[corners], kind="stable")[:size]]
        plots = [corners[groups[corners] == g] for g in np.unique(groups)]
        plots.sort(key=lambda rows: sorted(self.rows[rows].tolist()))
        return np.concatenate(plots[:: len(corners) // size])

    @property
    def strength(self):
        words = self.request.word_lengths(self.runs)
        return next((k for k, value in enumerate(words) if value), len(words))

    def _fit(self, kept):
        """The columns of the model with curvature, and those of the whole plots."""
        blocks = None if self.all_blocks is None else self.all_blocks[kept]
        model = np.column_stack([self.request.model(self.rows[kept], blocks), self.is_centre[kept]])
        return model, model[:, :0] if self.all_plots is None else dummies(self.all_plots[kept])

    def _places(self, model):
        """Each effect's columns."""
        widths = [self.request.columns(self.runs, e).shape[1] for e in self.request.effects]
        return np.split(np.arange(-1 - sum(widths), -1) + model.shape[1], np.cumsum(widths)[:-1])

    def _independent(self, kept):
        model, plots = self._fit(kept)
        for ratio in (0, 2.7):
            variance = np.eye(len(model)) + ratio * plots @ plots.T
            covariance = np.linalg.pinv(model.T @ np.linalg.solve(variance, model), rtol=1e-10)
            for a, b in itertools.combinations(self._places(model), 2):
                if np.abs(covariance[np.ix_(a, b)]).max() > 1e-9:
                    return False
        return True

    def description(self):
        """The lines that follow from the sheet and the model, all but the generators."""
        request, every = self.request, np.ones(len(self.rows), bool)
        model, plots = self._fit(every)
        lost = [
            request.spelt(effect)
            for effect, own in zip(request.effects, self._places(model), strict=True)
            if rank(model) - rank(np.delete(model, own, axis=1)) < len(own)
        ]
        name = "every main effect"
        if request.stated == request.sets(2) and len(request.stated) > 3:
            name += " and two-factor interaction"
        elif request.stated:
            name += f" and {listed(list(map(request.spelt, request.stated)), 8)}"
        if lost:
            unknowns = request.model(self.runs, self.blocks).shape[1]
            line = (
                f"CANNOT be estimated: {listed(lost, 8)}; {name} would take at least {unknowns} "
                "runs, in a design that keeps them apart"
            )
            return [line, *self._supersaturated(), *self._centre_points(), *self._layout()]
        how = "though not independently"
        if not request.estimates(self.runs, self.blocks):
            how = "though only with the centre points"
        elif self._independent(every):
            how = "each independently of the others"
        elif self._independent(~self.is_centre):
            how = "each independently of the others but for the centre points"
        error = len(model) - rank(model)
        left = f"{error}" + "; replicates would give some" * (error == 0)
        if plots.size:
            within = len(model) - rank(np.hstack([model, plots]))
            left = f"{within} within whole plots, and {error - within} between them"
            left += "; the hard factors cannot be tested without more whole plots" * (
                within == error
            )
            if within == 0 and len(self._steady()) < len(request.names):
                left += "; the easy factors cannot be tested without more runs"
        return [
            f"can be estimated: {name}, {how} "
            f"(D-efficiency {self._efficiency():.3g}, where 1 is the best)",
            f"degrees of freedom left for the error: {left}",
            *self._centre_points(),
            *self._aliases(),
            *self._layout(),
        ]

    def _efficiency(self):
        if not self.request.estimates(self.runs, self.blocks):
            return 0
        model = self.request.model(self.runs, self.blocks)
        count = 1 if self.blocks is None else len(set(self.blocks))
        model[:, :count] *= count**0.5  # orthonormal if the blocks are equal
        covariance, ideal = np.eye(len(model)), np.full(model.shape[1], float(len(model)))
        if self.plots is not None:
            covariance += self.plots[:, None] == self.plots
            own = [set(e) <= set(self._steady()) for e in self.request.effects]
            widths = [self.request.columns(self.runs, e).shape[1] for e in self.request.effects]
            ideal[np.repeat([True, *own], [count, *widths])] = np.linalg.inv(covariance).sum()
        information = model.T @ np.linalg.solve(covariance, model)
        return np.linalg.det(information / ideal) ** (1 / model.shape[1])

    def _supersaturated(self):
        request, runs = self.request, len(self.runs)
        if sum(request.levels) - len(request.levels) < runs or self.strength < 1:
            return []
        shares = [
            (request.columns(self.runs, s).mean(axis=0) ** 2).sum()
            / (min(request.levels[j] for j in s) - 1)
            for s in request.sets(2)
        ]
        aliased = int(np.isclose(shares, 1).sum())
        return [
            "supersaturated: it can point to a few large main effects among many that are nil, "
            f"about {max(runs // 3, 1)} at most. It cannot estimate them all, test them in the "
            "usual way or show interactions, so confirm what it finds with further runs",
            f"E(s²) = {np.mean(shares) * runs**2:.3g}, and " * (max(request.levels) == 2)
            + f"the largest correlation between two factors is {max(shares) ** 0.5:.2f}"
            + f"; {aliased} pair{'s' * (aliased > 1)} cannot be told apart at all" * bool(aliased),
        ]

    def _centre_points(self):
        if not (count := self.is_centre.sum()):
            return []
        model, without = self._fit(self.is_centre | True)[0], self._fit(~self.is_centre)[0]
        curvature = "1 degree" if rank(model) > rank(model[:, :-1]) else "no degree"
        gain = count - rank(model) + rank(without)
        groups = [g for g in (self.all_blocks, self.all_plots) if g is not None]
        pure = (
            pd.DataFrame(np.column_stack([self.rows, *groups]))[self.is_centre].duplicated().sum()
        )
        return [
            f"centre points: {count}, adding {curvature} of freedom for curvature and {gain} for "
            "the error" + f", with {pure} of pure error" * int(gain > 0)
        ]

    def _aliases(self):
        request = self.request
        effects = request.sets(1) + request.sets(2)
        own = {e: request.columns(self.runs, e) for e in effects + request.clear}
        pairs = {(a, b): correlation(own[a], own[b]) for a, b in itertools.combinations(effects, 2)}
        unclear = [
            request.spelt(effect)
            for effect in sorted(request.clear)
            if any(correlation(own[effect], own[other]) for other in effects if other != effect)
        ]
        lines = [f"NOT clear of the other effects: {listed(unclear, 8)}"] * bool(unclear)
        for size, what in (
            (2, "main effects are mixed up with one another"),
            (3, "main effects are mixed up with two-factor interactions"),
            (4, "two-factor interactions are mixed up with one another"),
        ):
            values = [value for (a, b), value in pairs.items() if len(a + b) == size]
            if max(values, default=0) == 1:
                lines.append(f"{what}: some of them fully")
            elif any(values):
                lines.append(f"{what}: partly (correlation up to {max(values):.2f})")
            elif values and size > 2:
                lines.append(f"{what}: not at all")
        chains, told = [], set()
        for effect in effects:
            twins = [b for (a, b), value in pairs.items() if a == effect and value == 1]
            head, *tail = map(request.spelt, [effect, *twins])
            if twins and any(own[e].shape[1] > 1 for e in [effect, *twins]):
                chains.append(f"{head} ~ {', '.join(tail)}")
            elif twins and effect not in told:
                chains.append(" = ".join([head, *tail]))
                told.update(twins)
        key = " (~: some of their contrasts)" * any("~" in chain for chain in chains[:4])
        return lines + [f"cannot be told apart{key}: {listed(chains, 4, '; ')}"] * bool(chains)

    def _steady(self):
        table = pd.DataFrame(self.runs).groupby(self.plots).nunique()
        return [j for j in table if table[j].max() == 1]

    def _mixed_with(self, groups, effects):
        values = {
            e: correlation(self.request.columns(self.runs, e), dummies(groups)) for e in effects
        }
        texts = [
            self.request.spelt(effect) + f" (partly, {value:.2f})" * int(value < 1)
            for effect, value in values.items()
            if value
        ]
        return listed(texts, 6)

    def _layout(self):
        def groups(numbers, word):
            *sizes, last = pd.Series(numbers).value_counts().sort_index()
            count = len(sizes) + 1
            if set(sizes) <= {last}:
                return f"{count} {word} of {last} run{'s' * (last > 1)}"
            if count > 6:
                return f"{count} unequal {word} of {min(*sizes, last)} to {max(*sizes, last)} runs"
            return f"{count} unequal {word} of {', '.join(map(str, sizes))} and {last} runs"

        request, lines = self.request, []
        short = request.sets(1) + request.sets(2)
        if self.blocks is not None and len(set(self.all_blocks)) > 1:
            triples = self._mixed_with(self.blocks, request.sets(3))
            none = "no main effect or two-factor interaction" + f", but with {triples}" * bool(
                triples
            )
            mixed = self._mixed_with(self.blocks, short) or none
            lines.append(f"{groups(self.all_blocks, 'blocks')}, mixed up with {mixed}")
        if self.plots is not None:
            steady = self._steady()
            assert set(request.hard) <= set(steady)
            lines.append(
                f"{groups(self.all_plots, 'whole plots')}, each at one setting of "
                f"{', '.join(request.names[j] for j in steady)}: judge those against the scatter "
                "between whole plots, in a mixed model"
            )
            if mixed := self._mixed_with(self.plots, [e for e in short if set(e) - set(steady)]):
                lines.append(f"also mixed up with the whole plots: {mixed}")
        return lines
