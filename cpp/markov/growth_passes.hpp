#pragma once

#include "base/hash_index.hpp"
#include "base/tree_search.hpp"
#include "markov/growth.hpp"
#include "markov/symmetric_basis.hpp"

namespace orthofrac {

/// Searches the Grower's tree under a rising bound on the degree, and gives each pass's leaves to a
/// basis. A pass that cuts no node proves the basis complete.
///
/// The next pass goes on from the nodes that were cut, or starts again where the moves found
/// meanwhile would prune much. Both depend on counts of nodes, and never on the time.
class GrowthPasses {
 public:
  enum class State : uint8_t { kSearching, kComplete, kGaveUp };

  /// Only moves of up to `max_degree`, with entries up to `most`, are sought.
  GrowthPasses(const GrowthRules& rules, int64_t max_degree, int64_t most);

  /// Works on the pass, until it is over or until soon after `pause`.
  void work(Control& control, Deadline pause);
  bool idle() const { return tree_.idle(); }
  uint64_t visited() const { return tree_.visited(); }
  /// Once idle: ends the pass, and opens the next.
  State proceed(SymmetricBasis& basis, Control& control);
  /// The pass with this bound, which is at least 2, will be the last.
  void end_at(int64_t degree) { max_degree_ = std::min(max_degree_, degree); }
  /// Begins the pass again. Its leaves so far stay.
  void restart();

  /// As for a TaskPool. The leaves and the cut nodes travel with the open ones, except into a loan.
  bool lend(const Loan& loan) { return tree_.lend(loan); }
  void write(Writer& out, uint64_t loan) const;
  void read(Reader& in, uint64_t loan);

 private:
  using Path = Grower::Path;

  void expand(Path path, std::vector<Path>& stack, Grower& grower, Control& control);
  void note_cut(Path path);

  const GrowthRules& rules_;
  int64_t max_degree_;
  int64_t most_;

  int degree_ = 2;
  int step_ = 1;
  Matrix<int8_t> known_;  // what the index is made of, and
  uint64_t images_ = 0;   // how many images it may have
  uint64_t start_ = 0;    // the nodes visited before this tree
  uint64_t last_size_ = 0;
  TreeSearch<Path> tree_;
  std::mutex mutex_;
  RowSet<uint8_t> leaves_;
  uint64_t cuts_ = 0;
  std::vector<Path> cut_;  // all of them, unless they are too many

  std::optional<ClosureIndex> index_;
  std::vector<std::optional<Grower>> growers_;
};

}  // namespace orthofrac
