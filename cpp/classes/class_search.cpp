#include "classes/class_search.hpp"

#include "classes/extension.hpp"
#include "symmetry/orbit_partition.hpp"

namespace orthofrac {
namespace {

/// Level sets list every image of an extension, so under a larger group a search that prunes by
/// symmetry is faster, unless the list is short.
constexpr int64_t kMostListedOrder = 600;
constexpr size_t kFewLevelSets = 64;
/// With fewer factors to come, too few classes are dead ends for a test to pay.
constexpr int64_t kFewestToLookAhead = 4;
constexpr int64_t kWorkPerStep = ClassOptions::kWorkPerStep;
/// Each image that is not pruned costs a canonical form, so pruning is worth much effort.
constexpr int kLeaderEffort = 200'000;
/// So the lattice may list many points at once only where few of them are images of one another.
constexpr size_t kManyLatticePoints = 3000;
constexpr size_t kFewLatticePoints = 50;
/// Under a group up to this order, the lattice first tries to list a design's extensions alone.
constexpr int64_t kMostUnprunedOrder = 4;

/// A list of extensions is split after this much work, of which each new class counts for a part.
constexpr int64_t kWorkPerPart = 20'000'000;
constexpr int64_t kWorkPerClass = 4000;

/// Whether the last factor is, up to automorphisms, the tied one with the greatest colour.
bool is_canonical_step(const Labelling& labelling, size_t last, std::span<const size_t> ties) {
  size_t chosen = last;
  for (const size_t j : ties)
    chosen = labelling.colours[j] > labelling.colours[chosen] ? j : chosen;
  if (chosen == last) return true;
  OrbitPartition orbits(last + 1);
  for (const Permutation& g : labelling.generators) orbits.add(g);
  return orbits.root(chosen) == orbits.root(last);
}

}  // namespace

/// The work on one node, by one thread.
class ClassSearch::Step {
 public:
  Step(ClassSearch& owner, std::shared_ptr<Parent> parent, Stack& stack, size_t worker,
       Control& control)
      : owner_(owner),
        request_(owner.request_),
        options_(owner.options_),
        shared_(std::move(parent)),
        parent_(*shared_),
        factor_(parent_.design.points.columns()),
        levels_(request_.levels()[factor_]),
        stack_(stack),
        worker_(worker),
        space_(owner.spaces_[worker]),
        control_(control) {
    spend();
  }

  /// Opens the parent.
  void operator()(std::monostate /*all*/) {
    const Fraction& design = parent_.design;
    const bool small_group = parent_.order <= kMostListedOrder;
    if (parent_.sets) {
      space_.work -= static_cast<int64_t>(parent_.sets->size());
      parent_.sets = parent_.sets->narrowed(request_, design, control_.kernels());
      if (parent_.sets->size() == 0) return;
    } else if (options_.level_sets && plain() && request_.runs <= 64 && request_.strength > 1 &&
               factor_ > request_.strength && small_group) {
      parent_.sets = LevelSets::search(request_, design, control_, space_.work);
    }
    if (parent_.sets && (small_group || parent_.sets->size() <= kFewLevelSets)) {
      owner_.by_level_sets_.fetch_add(1, std::memory_order_relaxed);
      (*this)(parent_.sets->whole());
    } else if (!extend_on_lattice() && prepare(true)) {
      parent_.children = plain() ? std::make_shared<Seen>() : owner_.seen_[factor_];
      stack_.push_back({shared_, parent_.search->root});
    }
  }

  void operator()(LevelSets::Part part) {
    prepare(false);
    const auto first_child = static_cast<std::ptrdiff_t>(stack_.size());
    int64_t left = std::min(space_.work, kWorkPerPart);
    int64_t unspent = left;
    const auto visit = [&](const int32_t* solution) {
      if (!parent_.ranking->leads(solution, space_.ties) ||
          !space_.greatest.holds(solution, parent_.generators, parent_.design.copies.size(),
                                 levels_)) {
        return;
      }
      left -= kWorkPerClass;
      unspent -= kWorkPerClass;  // `consider` keeps its own account
      consider(solution, nullptr);
    };
    const bool whole = parent_.sets->for_each_factor(parent_.design, part, control_, left, visit);
    space_.work -= unspent - left;
    spend();
    if (whole) return;
    // The rest waits below the children, in two halves, so that another thread can take one.
    LevelSets::Part later = parent_.sets->whole();
    later.end = part.end;
    later.next[0] = part.end = std::min(part.end, ((part.next[0] + part.end) / 2) + 1);
    stack_.insert(stack_.begin() + first_child, {shared_, std::move(part)});
    if (later.next[0] == later.end) return;
    stack_.insert(stack_.begin() + first_child, {shared_, std::move(later)});
  }

  void operator()(Branch branch) {
    space_.work -= kWorkPerStep / 2;
    const int32_t decided = branch.point;
    const auto push = [&](Branch next) {
      // The first decision lets the group halve the lattice's search.
      const bool is_new = decided >= 0 && next.point != decided;
      if (!is_new || !finish_on_lattice(next)) stack_.push_back({shared_, std::move(next)});
    };
    const ExtensionSearch& search = *parent_.search;
    const auto choose = [&](const Box& box) {
      return search.lattice ? LatticeExtensions::choose(box) : search.propagator.choose(box);
    };
    const auto solution =
        step(std::move(branch), search.propagator, choose, [](const Box&) { return false; }, push);
    if (solution && (!plain() || parent_.ranking->leads(solution->lower(), space_.ties))) {
      consider(solution->lower(), parent_.children.get());
    }
  }

  void operator()(const std::string& bytes) {
    Reader::require(prepare(true));
    const auto& [propagator, root, trail, lattice] = *parent_.search;
    if (auto branch = read_branch(bytes, root, propagator, *trail)) (*this)(std::move(*branch));
  }

 private:
  bool plain() const { return request_.structure.plain(); }

  /// Whether the child has too few level sets for the like factors that must follow it.
  bool is_dead_end(const Fraction& child) {
    const auto later = std::span(request_.levels()).subspan(factor_ + 1);
    const int64_t like = std::ranges::count(later, levels_);
    if (options_.first_reported > 0 || !parent_.sets || like < kFewestToLookAhead) return false;
    space_.work -= static_cast<int64_t>(parent_.sets->size());
    return !parent_.sets->narrowed(request_, child, control_.kernels())->cover(request_.runs, like);
  }

  void spend() {
    space_.work -= kWorkPerStep / 4;
    if (space_.work < static_cast<int64_t>(space_.labeller.steps()) * kWorkPerStep / 10) {
      throw OverBudget();
    }
  }

  /// Considers all the extensions, if the lattice lists them quickly without the group's help.
  bool extend_on_lattice() {
    const auto lattice = parent_.order <= kMostUnprunedOrder ? make_lattice() : std::nullopt;
    const auto solutions =
        lattice ? lattice->list_up_to_exchange(kManyLatticePoints, control_) : std::nullopt;
    if (!solutions) return false;
    owner_.by_lattice_.fetch_add(1, std::memory_order_relaxed);
    if (solutions->rows() > 0) prepare(false);
    Seen children;
    for (size_t i = 0; i < solutions->rows(); ++i) {
      control_.check();
      if (parent_.ranking->leads((*solutions)[i], space_.ties))
        consider((*solutions)[i], &children);
    }
    return true;
  }

  /// Considers all the solutions of a branch that has just chosen its next point, if the lattice
  /// lists them quickly.
  bool finish_on_lattice(const Branch& branch) {
    const auto& lattice = parent_.search->lattice;
    if (!lattice || !branch.leader) return false;
    // Each decision about halves the images of a solution that the group lets through.
    const int64_t pruned = int64_t{1} << std::min<size_t>(branch.leader->depth(), 40);
    const auto solutions = lattice->list(
        branch.box, parent_.order <= pruned ? kManyLatticePoints : kFewLatticePoints, control_);
    if (!solutions) return false;
    owner_.by_lattice_.fetch_add(1, std::memory_order_relaxed);
    Leader leader = *branch.leader;
    std::vector<int32_t> upper;
    for (size_t i = 0; i < solutions->rows(); ++i) {
      const int32_t* solution = (*solutions)[i];
      if (!parent_.ranking->leads(solution, space_.ties)) continue;
      leader.choose(solution[branch.point]);
      upper.assign(solution, (*solutions)[i + 1]);
      if (leader.tighten(solution, upper.data()) == Leader::Outcome::kRefuted) continue;
      control_.check();
      consider(solution, parent_.children.get());
    }
    return true;
  }

  std::optional<LatticeExtensions> make_lattice() {
    if (!options_.level_sets || options_.budget > 0) return std::nullopt;
    if (!LatticeExtensions::suits(request_, parent_.design)) return std::nullopt;
    try {
      return LatticeExtensions(request_, parent_.design, owner_.most_copies_[factor_], control_);
    } catch (const Overflow&) {
      return std::nullopt;
    }
  }

  /// The automorphisms that keep the next factor in place, on the variables of its extension and
  /// then on the graph's vertices, where their base lies.
  Group extension_group(const Fraction& design) {
    const size_t factor = design.points.columns();
    const Structure structure = request_.structure.stage(factor, true);
    const Labelling& labelling = space_.labeller.label(structure, design, control_);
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

  /// Builds what the parent's nodes share, unless it is there. False if the general search is asked
  /// for, and plainly has no solution.
  bool prepare(bool general) {
    const std::scoped_lock lock(parent_.rebuilding);
    const Fraction& design = parent_.design;
    if (plain() && !parent_.ranking) {
      parent_.ranking = std::make_unique<FactorRanking>(design, request_.levels(), request_.runs);
    }
    if (!general || parent_.search) return true;
    const Extension extension = extension_of(request_, design, owner_.most_copies_[factor_]);
    Box box(design.copies.size() * levels_);
    std::ranges::copy(extension.upper, box.upper());
    Propagator propagator(extension.equations, extension.targets, box);
    if (!propagator.propagate_all(box)) return false;
    std::optional<LatticeExtensions> lattice = make_lattice();
    Leader leader(extension_group(design),
                  options_.budget > 0 ? kLeaderEffort / 20 : kLeaderEffort);
    auto trail = std::make_unique<Trail>(leader, box.variables());
    parent_.search = std::make_unique<ExtensionSearch>(
        ExtensionSearch{.propagator = std::move(propagator),
                        .root = {.box = std::move(box), .leader = std::move(leader)},
                        .trail = std::move(trail),
                        .lattice = std::move(lattice)});
    return true;
  }

  /// The child in the workspace, as a class to extend; null if it has all its factors.
  std::shared_ptr<Parent> next_parent(const Labelling& labelling) const {
    if (factor_ + 1 == owner_.factors_) return nullptr;
    auto next = std::make_shared<Parent>();
    next->design = space_.child;
    next->order = labelling.order;
    const size_t first_run = owner_.forms_[factor_].structure().vertices();
    for (const Permutation& g : labelling.generators) {
      Permutation& on_runs =
          next->generators.emplace_back(g.data() + first_run, g.data() + g.size());
      for (Point& image : on_runs) image -= first_run;
    }
    if (request_.levels()[factor_ + 1] == request_.levels()[factor_]) next->sets = parent_.sets;
    return next;
  }

  /// Without `seen`, no other solution that is considered is an image of this one.
  void consider(const int32_t* solution, Seen* seen) {
    auto& [labeller, child, canonical, ties, greatest, work] = space_;
    spend();
    extend(parent_.design, solution, levels_, child);
    if (options_.admit) {
      work -= static_cast<int64_t>(4 * child.copies.size() * child.points.entries().size());
    }
    if (std::ranges::max(child.copies) > owner_.most_copies_[factor_]) return;
    if (options_.admit && !options_.admit(child)) return;
    if (is_dead_end(child)) return;
    const CanonicalForm& form = owner_.forms_[factor_];
    const Labelling& labelling = labeller.label(form.structure(), child, control_);
    if (plain() && !is_canonical_step(labelling, factor_, ties)) return;

    const bool reported = owner_.is_reported(child);
    if (reported || seen != nullptr) form.apply(child, labelling, canonical);
    if (seen != nullptr && !seen->insert(canonical, control_)) return;
    std::shared_ptr<Parent> next = next_parent(labelling);
    if (seen != nullptr && seen->borrowed()) {
      seen->claim({.canonical = canonical, .order = labelling.order, .next = std::move(next)});
      return;
    }
    if (reported) owner_.sink_(canonical, labelling.order, worker_);
    if (!next) return;
    stack_.push_back({std::move(next), {}});
    control_.require_memory(
        static_cast<double>(stack_.size() * (600 + (4 * child.points.entries().size()))),
        "the classes that wait to be extended", "use fewer runs or factors");
  }

  ClassSearch& owner_;
  const Request& request_;
  const ClassOptions& options_;
  std::shared_ptr<Parent> shared_;
  Parent& parent_;
  size_t factor_;  // the one to add
  size_t levels_;
  Stack& stack_;
  size_t worker_;
  Workspace& space_;
  Control& control_;
};

ClassSearch::ClassSearch(const Request& request, const ClassOptions& options, ClassSink sink,
                         Control& control)
    : request_(request),
      options_(options),
      sink_(std::move(sink)),
      factors_(request.levels().size()),
      most_copies_(factors_, request.runs),
      spaces_(control.threads()) {
  for (Workspace& space : spaces_) {
    space.work =
        options.budget > 0 ? static_cast<int64_t>(options.budget) * kWorkPerStep : kUnbounded;
  }
  if (options.first_reported == 0) most_copies_ = request.most_copies();
  for (size_t k = 1; k <= factors_; ++k) {
    std::vector<size_t> columns(k);
    std::iota(columns.begin(), columns.end(), size_t{0});
    control.check();
    forms_.emplace_back(request.structure.stage(k, false), k < factors_ ? columns : request.columns,
                        control);
    if (!request.structure.plain()) seen_.push_back(std::make_shared<Seen>());
  }
  auto root = std::make_shared<Parent>();
  root->design = without_factors(request_.runs);
  tree_.add({std::move(root), {}});
}

bool ClassSearch::is_reported(const Fraction& design) const {
  const size_t first = options_.first_reported > 0 ? options_.first_reported : factors_;
  return design.points.columns() >= first &&
         std::ranges::max(design.copies) <= request_.max_replicates;
}

void ClassSearch::advance(Control& control, Deadline pause) {
  tree_.advance(control, pause, kStage, [&](ClassNode node, Stack& stack, size_t worker) {
    std::visit(Step(*this, std::move(node.parent), stack, worker, control), std::move(node.part));
  });
}

void ClassSearch::accept(const Claim& claim) {
  if (is_reported(claim.canonical)) sink_(claim.canonical, claim.order, 0);
  if (claim.next) tree_.add({claim.next, {}});
}

void find_classes(const Request& request, const ClassOptions& options, const ClassSink& sink,
                  Control& control) {
  ClassSearch(request, options, sink, control).advance(control, Deadline::max());
}

}  // namespace orthofrac
