#include "classes/class_search.hpp"

#include "base/tree_search.hpp"
#include "classes/factor_ranking.hpp"
#include "classes/level_sets.hpp"
#include "classes/repeats.hpp"
#include "fiber/branching.hpp"
#include "symmetry/canonical.hpp"
#include "symmetry/orbit_partition.hpp"

namespace orthofrac {
namespace {

/// Level sets list every image of an extension, so under a larger group a search that prunes by
/// symmetry is faster, unless the list is short.
constexpr int64_t kMostListedOrder = 600;
constexpr size_t kFewLevelSets = 64;
/// Work is counted in units of about a nanosecond.
constexpr int64_t kWorkPerStep = 20'000;
/// Each image that is not pruned costs a canonical form, so pruning is worth much effort.
constexpr int kLeaderEffort = 200'000;

/// A class that is being extended.
struct Parent {
  Fraction design;
  BigInt order;
  std::vector<Permutation> generators;  // on the distinct runs
  /// At first those of its own parent, if they serve the same number of levels.
  std::shared_ptr<const LevelSets> sets;
  std::unique_ptr<FactorRanking> ranking;
  std::unique_ptr<Propagator> propagator;
  Seen children;
};

struct ClassNode {
  std::shared_ptr<Parent> parent;
  std::optional<Branch> branch;  // none until the search for its extensions has begun
};

class ClassSearch {
 public:
  ClassSearch(const Request& request, const ClassOptions& options, const ClassSink& sink, Run& run)
      : request_(request),
        options_(options),
        sink_(sink),
        run_(run),
        factors_(request.levels().size()),
        seen_(factors_),
        most_copies_(factors_, request.runs),
        spaces_(run.threads()) {
    for (Workspace& space : spaces_) {
      space.work =
          options.budget > 0 ? static_cast<int64_t>(options.budget) * kWorkPerStep : kUnbounded;
    }
    if (options.first_reported == 0) most_copies_ = request.most_copies();
    for (size_t k = 1; k <= factors_; ++k) {
      std::vector<size_t> columns(k);
      std::iota(columns.begin(), columns.end(), size_t{0});
      run.check();
      forms_.emplace_back(request.structure.stage(k, false),
                          k < factors_ ? columns : request.columns, run);
    }
  }

  void run() {
    auto root = std::make_shared<Parent>();
    root->design = {.points = {1, 0}, .copies = {request_.runs}};
    TreeSearch<ClassNode> search;
    search.add({std::move(root), std::nullopt});
    search.advance(run_, Deadline::max(), "extending classes",
                   [&](ClassNode node, Stack& stack, size_t worker) {
                     spend(worker);
                     if (node.branch) {
                       continue_search(node.parent, std::move(*node.branch), stack, worker);
                     } else {
                       open(node.parent, stack, worker);
                     }
                   });
  }

 private:
  using Stack = std::vector<ClassNode>;
  struct alignas(64) Workspace {
    Labeller labeller;
    Fraction child;
    Fraction canonical;
    std::vector<size_t> ties;
    int64_t work = 0;
  };

  void spend(size_t worker) {
    Workspace& space = spaces_[worker];
    space.work -= kWorkPerStep / 4;
    if (space.work < static_cast<int64_t>(space.labeller.steps()) * kWorkPerStep / 10)
      throw OverBudget();
  }

  bool plain() const { return request_.structure.plain(); }

  void open(const std::shared_ptr<Parent>& shared, Stack& stack, size_t worker) {
    Parent& parent = *shared;
    const Fraction& design = parent.design;
    const size_t placed = design.points.columns();
    int64_t& work = spaces_[worker].work;
    const bool small_group = parent.order <= kMostListedOrder;
    if (parent.sets) {
      work -= static_cast<int64_t>(parent.sets->size());
      parent.sets = parent.sets->narrowed(request_, design, run_.kernels());
      if (parent.sets->size() == 0) return;
    } else if (options_.level_sets && plain() && request_.runs <= 64 && request_.strength > 1 &&
               placed > request_.strength && small_group) {
      parent.sets = LevelSets::search(request_, design, run_, work);
    }
    if (plain()) {
      parent.ranking = std::make_unique<FactorRanking>(design, request_.levels(), request_.runs);
    }
    if (!parent.sets || (!small_group && parent.sets->size() > kFewLevelSets)) {
      begin_search(shared, stack, worker);
      return;
    }
    MetExtensions met(parent.generators, design.copies.size(), request_.levels()[placed]);
    parent.sets->for_each_factor(design, run_, work, [&](const int32_t* solution) {
      if (parent.ranking->leads(solution, spaces_[worker].ties) && met.insert(solution)) {
        consider(parent, solution, false, stack, worker);
      }
    });
    spend(worker);  // the listing ends early if the work runs out
  }

  /// The automorphisms that keep the next factor in place, on the variables of its extension and
  /// then on the graph's vertices, where their base lies.
  Group extension_group(const Fraction& design, Labeller& labeller) {
    const size_t factor = design.points.columns();
    const Structure structure = request_.structure.stage(factor, true);
    const Labelling& labelling = labeller.label(structure, design, run_);
    const auto levels = static_cast<size_t>(request_.levels()[factor]);
    const size_t variables = design.copies.size() * levels;
    const size_t first_run = structure.vertices();
    const size_t first_level = structure.first_level(factor);
    std::vector<Permutation> generators;
    for (const Permutation& g : labelling.generators) {
      Permutation& h = generators.emplace_back();
      for (size_t v = 0; v < variables; ++v) {
        h.push_back(((g[first_run + (v / levels)] - first_run) * levels) +
                    g[first_level + (v % levels)] - first_level);
      }
      for (const Point image : g) h.push_back(variables + image);
    }
    std::vector<Point> base = labelling.base;
    for (Point& point : base) point += variables;
    return {variables + labelling.colours.size(), base, generators};
  }

  void begin_search(const std::shared_ptr<Parent>& parent, Stack& stack, size_t worker) {
    const Fraction& design = parent->design;
    const size_t factor = design.points.columns();
    const size_t variables = design.copies.size() * request_.levels()[factor];
    const Extension extension = extension_of(request_, design, most_copies_[factor]);
    Branch root{.box = Box(variables)};
    std::ranges::copy(extension.upper, root.box.upper());
    parent->propagator =
        std::make_unique<Propagator>(extension.equations, extension.targets, root.box);
    if (!parent->propagator->propagate_all(root.box)) return;
    root.leader.emplace(extension_group(design, spaces_[worker].labeller),
                        options_.budget > 0 ? kLeaderEffort / 20 : kLeaderEffort);
    stack.push_back({parent, std::move(root)});
  }

  void continue_search(const std::shared_ptr<Parent>& parent, Branch branch, Stack& stack,
                       size_t worker) {
    const Propagator& propagator = *parent->propagator;
    spaces_[worker].work -= kWorkPerStep / 2;
    const auto solution = step(
        std::move(branch), propagator, [&](const Box& box) { return propagator.choose(box); },
        [](const Box&) { return false; },
        [&](Branch next) { stack.push_back({parent, std::move(next)}); });
    if (solution && (!plain() || parent->ranking->leads(solution->lower(), spaces_[worker].ties))) {
      consider(*parent, solution->lower(), true, stack, worker);
    }
  }

  /// Whether the last factor is, up to automorphisms, the tied one with the greatest colour.
  static bool is_canonical_step(const Labelling& labelling, size_t last,
                                std::span<const size_t> ties) {
    size_t chosen = last;
    for (const size_t j : ties)
      chosen = labelling.colours[j] > labelling.colours[chosen] ? j : chosen;
    if (chosen == last) return true;
    OrbitPartition orbits(last + 1);
    for (const Permutation& g : labelling.generators) orbits.add(g);
    return orbits.root(chosen) == orbits.root(last);
  }

  /// Unless `may_repeat`, no other solution that is considered is an image of this one.
  void consider(Parent& parent, const int32_t* solution, bool may_repeat, Stack& stack,
                size_t worker) {
    auto& [labeller, child, canonical, ties, work] = spaces_[worker];
    spend(worker);
    const size_t factor = parent.design.points.columns();
    extend(parent.design, solution, request_.levels()[factor], child);
    if (options_.admit)
      work -= static_cast<int64_t>(4 * child.copies.size() * child.points.entries().size());
    const int64_t copies = std::ranges::max(child.copies);
    if (copies > most_copies_[factor] || (options_.admit && !options_.admit(child))) return;
    const CanonicalForm& form = forms_[factor];
    const Labelling& labelling = labeller.label(form.structure(), child, run_);
    if (plain() && !is_canonical_step(labelling, factor, ties)) return;

    const bool last = factor + 1 == factors_;
    const bool reported =
        last || (options_.first_reported > 0 && factor + 1 >= options_.first_reported);
    if (reported || may_repeat) form.apply(child, labelling, canonical);
    if (may_repeat && !(plain() ? parent.children : seen_[factor]).insert(canonical, run_)) return;
    if (reported && copies <= request_.max_replicates) sink_(canonical, labelling.order, worker);
    if (last) return;

    auto next = std::make_shared<Parent>();
    next->design = child;
    next->order = labelling.order;
    const size_t first_run = form.structure().vertices();
    for (const Permutation& g : labelling.generators) {
      Permutation& on_runs =
          next->generators.emplace_back(g.data() + first_run, g.data() + g.size());
      for (Point& image : on_runs) image -= first_run;
    }
    if (request_.levels()[factor + 1] == request_.levels()[factor]) next->sets = parent.sets;
    stack.push_back({std::move(next), std::nullopt});
    run_.require_memory(
        static_cast<double>(stack.size() * (600 + (4 * child.points.entries().size()))),
        "the classes that wait to be extended", "use fewer runs or factors");
  }

  const Request& request_;
  const ClassOptions& options_;
  const ClassSink& sink_;
  Run& run_;
  size_t factors_;
  std::vector<CanonicalForm> forms_;  // by the last factor placed, like the next two
  std::vector<Seen> seen_;
  IntVector most_copies_;
  std::vector<Workspace> spaces_;
};

}  // namespace

void find_classes(const Request& request, const ClassOptions& options, const ClassSink& sink,
                  Run& run) {
  ClassSearch(request, options, sink, run).run();
}

}  // namespace orthofrac
