#pragma once

#include "base/task_pool.hpp"
#include "classes/factor_ranking.hpp"
#include "classes/lattice_extensions.hpp"
#include "classes/level_sets.hpp"
#include "classes/seen.hpp"
#include "fiber/branching.hpp"

namespace orthofrac {

/// What the branches of the general search for one class's extensions share.
struct ExtensionSearch {
  Propagator propagator;
  Branch root;
  std::unique_ptr<Trail> trail;
  std::optional<LatticeExtensions> lattice;
};

/// A class that is being extended.
struct Parent {
  Fraction design;
  BigInt order;
  std::vector<Permutation> generators;  // on the distinct runs
  /// At first those of its own parent, if they serve the same number of levels.
  std::shared_ptr<const LevelSets> sets;
  std::shared_ptr<Seen> children;  // once the general search has begun

  // These follow from the rest, and are not saved.
  std::mutex rebuilding;
  std::unique_ptr<FactorRanking> ranking;
  std::unique_ptr<ExtensionSearch> search;
};

/// A task of the search for classes: some of one class's extensions, and all that follows them.
struct ClassNode {
  std::shared_ptr<Parent> parent;
  /// All of them; a part of the list from its level sets; or a branch of the general search, which
  /// may be packed.
  std::variant<std::monostate, LevelSets::Part, Branch, std::string> part;
};

/// Writes and reads nodes. What they share is written once, and an outcome is written and read by
/// the archives that read and wrote its batch, so that it need not be sent back.
class NodeArchive {
 public:
  /// A batch holds no classes that were met. Its borrower makes claims instead.
  enum class Content : uint8_t { kWhole, kLent };

  explicit NodeArchive(const Request& request) : request_(request) {}

  void write(const ClassNode& node, Content content, Writer& out);
  ClassNode read_node(Content content, Reader& in);
  void write(const std::shared_ptr<Seen>& seen, Content content, Writer& out);
  std::shared_ptr<Seen> read_seen(Content content, Reader& in);

  /// Between a batch and its outcome. Parents change as they are opened, so they are sent again.
  void turn_round();
  /// The claims on each Seen of the batch, and `decide(seen, claim)` for each of those.
  void write_claims(Writer& out);
  void read_claims(Reader& in, const std::function<void(Seen&, Claim)>& decide);

 private:
  void write(const std::shared_ptr<Parent>& parent, Content content, Writer& out);
  std::shared_ptr<Parent> read_parent(Content content, Reader& in);
  Fraction read_design(Reader& in) const;

  const Request& request_;
  SharedTable<Parent> parents_;
  SharedTable<const LevelSets> sets_;
  SharedTable<Seen> seen_;
  size_t lent_seen_ = 0;
};

}  // namespace orthofrac
