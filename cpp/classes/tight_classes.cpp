#include "classes/tight_classes.hpp"

#include <bit>
#include <map>
#include <mutex>
#include <numeric>
#include <ranges>

#include "base/columns.hpp"
#include "base/disjoint_sets.hpp"
#include "base/hash_index.hpp"
#include "classes/extension.hpp"
#include "classes/factor_cliques.hpp"

namespace orthofrac {
namespace {

/// The general search gives the classes of at least this many factors.
constexpr size_t kLeastHead = 3;
/// The search for cliques may take this much work for each factor, before they are classified.
constexpr int64_t kCliqueWorkPerFactor = 2000;

/// They are the last, since a plain request has the factors of more levels first.
size_t first_of_two_levels(const Request& request) {
  const IntVector& levels = request.levels();
  return std::ranges::find(levels, 2) - levels.begin();
}

/// A design of the leading factors, and which runs are the copies of each distinct one.
struct Subarray {
  Fraction design;
  std::vector<uint64_t> cells;

  Subarray with(uint64_t factor) const {
    Subarray wider;
    std::vector<int32_t> solution;
    for (const uint64_t cell : cells) {
      for (const uint64_t part : {cell & factor, cell & ~factor}) {
        solution.push_back(runs_in(part));
        if (part != 0) wider.cells.push_back(part);
      }
    }
    extend(design, solution.data(), 2, wider.design);
    return wider;
  }
};

Subarray subarray_of(const Fraction& design) {
  Subarray array{.design = design, .cells = {}};
  int64_t run = 0;
  for (const int64_t copies : design.copies) {
    uint64_t& cell = array.cells.emplace_back();
    for (const int64_t end = run + copies; run < end; ++run) cell |= uint64_t{1} << run;
  }
  return array;
}

/// A permutation of the runs, which acts on sets of them a byte at a time.
class RunPermutation {
 public:
  /// The runs of each set of `from` go, in order, to those of the same set of `to`. The rest stay.
  RunPermutation(std::span<const uint64_t> from, std::span<const uint64_t> to) {
    std::array<uint64_t, 64> images{};
    for (size_t run = 0; run < 64; ++run) images[run] = uint64_t{1} << run;
    for (size_t i = 0; i < from.size(); ++i) {
      for (uint64_t a = from[i], b = to[i]; a != 0; a &= a - 1, b &= b - 1)
        images[std::countr_zero(a)] = b & -b;
    }
    for (size_t byte = 0; byte < 8; ++byte) {
      for (unsigned bits = 1; bits < 256; ++bits) {
        table_[byte][bits] =
            table_[byte][bits & (bits - 1)] | images[(8 * byte) + std::countr_zero(bits)];
      }
    }
  }

  uint64_t operator()(uint64_t set) const {
    uint64_t image = 0;
    for (size_t byte = 0; set != 0; ++byte, set >>= 8) image |= table_[byte][set & 255];
    return image;
  }

 private:
  std::array<std::array<uint64_t, 256>, 8> table_{};
};

/// The structure of a whole design, with an edge between any two factors of two levels. Its colour
/// sums up how far the words of three and four such factors that hold both are from balance.
/// Without that, a saturated array takes a hundred times as long to label.
Structure with_words(const Request& request, const Subarray& array) {
  const size_t m = request.levels().size();
  const size_t first = first_of_two_levels(request);
  std::vector<uint64_t> factors(m);
  for (size_t j = first; j < m; ++j) {
    for (size_t i = 0; i < array.cells.size(); ++i)
      factors[j] |= array.design.points[i][j] == 0 ? array.cells[i] : 0;
  }
  std::array<uint64_t, 65> tags{};
  for (int64_t odd = 0; odd <= request.runs; ++odd)
    tags[odd] = scramble(1 + std::min(odd, request.runs - odd));
  Matrix<uint64_t> triples(m * m, m);
  for (size_t a = first; a < m; ++a) {
    for (size_t b = a + 1; b < m; ++b) {
      for (size_t c = b + 1; c < m; ++c)
        triples[(a * m) + b][c] = scramble(tags[runs_in(factors[a] ^ factors[b] ^ factors[c])]);
    }
  }
  Matrix<uint64_t> colours(m, m);
  std::vector<Structure::Edge> edges;
  for (size_t a = first; a < m; ++a) {
    for (size_t b = a + 1; b < m; ++b) {
      for (size_t c = b + 1; c < m; ++c) {
        const uint64_t word = factors[a] ^ factors[b] ^ factors[c];
        const uint64_t own = triples[(a * m) + b][c];
        uint64_t sum = own;
        for (size_t d = c + 1; d < m; ++d) {
          const uint64_t tag =
              scramble(tags[runs_in(word ^ factors[d])] + own + triples[(a * m) + b][d] +
                       triples[(a * m) + c][d] + triples[(b * m) + c][d]);
          for (const size_t other : {a, b, c}) colours[other][d] += tag;
          sum += tag;
        }
        colours[a][b] += sum;
        colours[a][c] += sum;
        colours[b][c] += sum;
      }
      // No later word holds both.
      edges.push_back({.from = static_cast<int64_t>(a),
                       .to = static_cast<int64_t>(b),
                       .colour = static_cast<int64_t>(colours[a][b] >> 2)});
    }
  }
  return {request.levels(), {}, edges};
}

class TightSearch {
 public:
  TightSearch(const Request& request, uint64_t budget, const ClassSink& sink, Control& control)
      : request_(request),
        sink_(sink),
        control_(control),
        factors_(request.levels().size()),
        share_(static_cast<int>(request.runs / 4)),
        work_(budget > 0 ? static_cast<int64_t>(budget) * ClassOptions::kWorkPerStep : kUnbounded) {
    for (size_t k = 1; k <= factors_; ++k) {
      forms_.emplace_back(request.structure.stage(k, false),
                          k < factors_ ? leading_columns(k) : request.columns, control);
    }
  }

  /// Completes each class of the first `head` factors. False if one has too many further factors.
  bool search_from(size_t head) {
    Request start = request_;
    start.structure = forms_[head - 1].structure();
    start.columns = leading_columns(head);
    start.max_replicates = kUnbounded;
    std::vector<std::pair<BigInt, Fraction>> heads;
    std::mutex mutex;
    const auto keep = [&](const Fraction& design, const BigInt& order, size_t) {
      const std::scoped_lock lock(mutex);
      heads.emplace_back(order, design);
      control_.require_memory(static_cast<double>(heads.size() * request_.runs * (8 + (2 * head))),
                              "the classes that wait to be extended", "use fewer runs or factors");
    };
    const auto steps = static_cast<uint64_t>(1 + (work_ / 4 / ClassOptions::kWorkPerStep));
    find_classes(start, {.budget = steps}, keep, control_);
    std::ranges::stable_sort(heads, std::greater(), &std::pair<BigInt, Fraction>::first);
    return std::ranges::all_of(heads, [&](const auto& found) {
      const auto list = LevelSets::search(request_, found.second, control_, work_);
      spend(0);
      if (list) complete(subarray_of(found.second), list->sets());
      return list != nullptr;
    });
  }

 private:
  /// The listed factors that extend a subarray to one class.
  struct Child {
    std::string form;
    BigInt order;
    FactorList members;
  };

  void spend(size_t work) {
    control_.check();
    work_ -= static_cast<int64_t>(work);
    if (work_ < 0) throw OverBudget();
  }

  /// Leaves the canonical form in `canonical_`.
  const Labelling& label(const Subarray& array) {
    const Fraction& design = array.design;
    const size_t m = design.points.columns();
    const CanonicalForm& form = forms_[m - 1];
    const uint64_t before = labeller_.steps();
    const Labelling& labelling =
        m < factors_ ? labeller_.label(form.structure(), design, control_)
                     : labeller_.label(with_words(request_, array), design, control_);
    form.apply(design, labelling, canonical_);
    spend(((2 + labeller_.steps() - before) * 12 * design.points.entries().size()) +
          (m < factors_ ? 0 : m * m * m * m / 4));
    return labelling;
  }

  void finish(std::string form) {
    control_.require_memory(static_cast<double>(finished_.size() * (form.capacity() + 80)),
                            "the classes met", "use fewer runs or factors");
    finished_.insert(std::move(form));
    control_.report(ClassSearch::kStage, finished_.size());
  }

  /// Reports the new classes that hold the subarray. One that also holds a factor which is not in
  /// the list must be known already.
  void complete(const Subarray& array, const FactorList& list) {
    const size_t missing = factors_ - array.design.points.columns();
    if (missing == 0) return report(array);
    if (list.size() < missing || complete_by_cliques(array, list, missing)) return;
    const std::vector<Child> children = children_of(array, list);
    FactorList open;
    for (const Child& child : children | std::views::reverse)
      open.insert(open.end(), child.members.begin(), child.members.end());
    for (const Child& child : children) {
      FactorList rest = open;
      rest.resize(control_.kernels().keep_overlapping(rest, child.members[0], share_));
      spend(2 * open.size());
      complete(array.with(child.members[0]), rest);
      finish(child.form);
      open.resize(open.size() - child.members.size());
    }
  }

  bool complete_by_cliques(const Subarray& array, const FactorList& list, size_t missing) {
    const int64_t allowed = kCliqueWorkPerFactor * std::ssize(list);
    int64_t left = allowed;
    const auto cliques = orthogonal_sets(list, share_, missing, left);
    spend(allowed - left);
    for (size_t i = 0; cliques && i < cliques->rows(); ++i) {
      Subarray whole = array;
      for (const uint32_t factor : cliques->row(i)) whole = whole.with(list[factor]);
      report(whole);
    }
    return cliques.has_value();
  }

  void report(const Subarray& whole) {
    if (std::ranges::max(whole.design.copies) > request_.max_replicates) return;
    const BigInt& order = label(whole).order;
    if (reported_.insert(canonical_, control_)) sink_(canonical_, order, 0);
  }

  /// The classes that the listed factors give and that are not finished, the commonest first.
  std::vector<Child> children_of(const Subarray& array, const FactorList& list) {
    DisjointSets<uint32_t> orbits = orbits_of(array, list);
    const uint32_t struck = orbits.root(list.size());
    std::vector<Child> children;
    std::map<std::string, size_t> numbers;
    std::vector<std::optional<size_t>> child_of(list.size());
    for (uint32_t i = 0; i < list.size(); ++i) {
      const uint32_t root = orbits.root(i);
      if (root == i && root != struck) {
        const BigInt& order = label(array.with(list[i])).order;
        std::string form = bytes_of(canonical_, write_fraction);
        if (finished_.contains(form)) continue;
        const auto [place, is_new] = numbers.try_emplace(form, children.size());
        if (is_new) children.push_back({.form = std::move(form), .order = order, .members = {}});
        child_of[i] = place->second;
      }
      if (const auto number = child_of[root]) children[*number].members.push_back(list[i]);
    }
    std::ranges::stable_sort(children, std::greater(),
                             [](const Child& child) { return child.members.size(); });
    return children;
  }

  /// Under the subarray's group. A further number, the last, stands for the factors not listed.
  DisjointSets<uint32_t> orbits_of(const Subarray& array, const FactorList& list) {
    DisjointSets<uint32_t> orbits(list.size() + 1);
    RowSet<uint64_t> index(1);
    for (const uint64_t factor : list) index.insert(&factor);
    const uint64_t runs = std::reduce(array.cells.begin(), array.cells.end());
    const auto add = [&](std::span<const uint64_t> from, std::span<const uint64_t> to) {
      const RunPermutation permutation(from, to);
      for (size_t i = 0; i < list.size(); ++i) {
        uint64_t image = permutation(list[i]);
        image ^= (image & 1) == 0 ? runs : 0;
        orbits.join(i, std::min<size_t>(index.number(&image), list.size()));
      }
      spend(4000 + (40 * list.size()));
    };
    const size_t first_run = forms_[array.design.points.columns() - 1].structure().vertices();
    for (const Permutation& g : label(array).generators) {
      std::vector<uint64_t> cells;
      for (size_t v = first_run; v < g.size(); ++v) cells.push_back(array.cells[g[v] - first_run]);
      add(array.cells, cells);
    }
    // An exchange and a cycle generate all the orders of the copies of a run.
    for (const uint64_t cell : array.cells) {
      const uint64_t first = cell & -cell;
      const uint64_t last = std::bit_floor(cell);
      if (first == last) continue;
      add(std::array{first, last}, std::array{last, first});
      if (cell != (first | last))
        add(std::array{first, cell ^ first}, std::array{last, cell ^ last});
    }
    return orbits;
  }

  const Request& request_;
  const ClassSink& sink_;
  Control& control_;
  size_t factors_;
  int share_;
  int64_t work_;
  std::vector<CanonicalForm> forms_;  // by the last factor placed
  Labeller labeller_;
  Fraction canonical_;
  std::unordered_set<std::string> finished_;
  Seen reported_;
};

}  // namespace

bool find_tight_classes(const Request& request, uint64_t budget, const ClassSink& sink,
                        Control& control) {
  if (!request.structure.plain() || request.strength != 2 || request.runs > 64) return false;
  const size_t least = std::max(first_of_two_levels(request), kLeastHead);
  if (least >= request.levels().size()) return false;
  TightSearch search(request, budget, sink, control);
  // Each further factor of the head shortens the lists, and multiplies the heads.
  for (size_t head = least; head < std::min(least + 3, request.levels().size()); ++head) {
    if (search.search_from(head)) return true;
  }
  return false;
}

}  // namespace orthofrac
