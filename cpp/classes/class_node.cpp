#include "classes/class_node.hpp"

namespace orthofrac {
namespace {

enum class PartKind : uint8_t { kAll, kListed, kSearched };

}  // namespace

/// A design of the request's size that still lacks a factor.
Fraction NodeArchive::read_design(Reader& in) const {
  Fraction design = read_fraction(in);
  Reader::require(design.points.columns() < request_.levels().size());
  int64_t left = request_.runs;
  for (size_t i = 0; i < design.copies.size(); left -= design.copies[i++]) {
    Reader::require(design.copies[i] > 0 && design.copies[i] <= left);
    Reader::require(std::equal(design.points[i], design.points[i + 1], request_.levels().begin(),
                               std::less<>()));
  }
  Reader::require(left == 0);
  return design;
}

void NodeArchive::write(const std::shared_ptr<Seen>& seen, Content content, Writer& out) {
  seen_.write(out, seen, [&](const Seen& met) {
    if (content == Content::kWhole) met.write(out);
  });
}

std::shared_ptr<Seen> NodeArchive::read_seen(Content content, Reader& in) {
  return seen_.read(in, [&] {
    auto seen = std::make_shared<Seen>(content == Content::kLent);
    if (content == Content::kWhole) seen->read(in);
    return seen;
  });
}

void NodeArchive::write(const std::shared_ptr<Parent>& parent, Content content, Writer& out) {
  parents_.write(out, parent, [&](const Parent& own) {
    write_fraction(own.design, out);
    out.put(own.order, own.generators);
    sets_.write(out, own.sets, [&](const LevelSets& sets) { out.put(sets.sets()); });
    write(own.children, content, out);
  });
}

std::shared_ptr<Parent> NodeArchive::read_parent(Content content, Reader& in) {
  return parents_.read(in, [&] {
    auto parent = std::make_shared<Parent>();
    parent->design = read_design(in);
    parent->order = in.get<BigInt>();
    parent->generators = in.get<std::vector<Permutation>>();
    for (const Permutation& g : parent->generators) {
      Reader::require(g.size() == parent->design.copies.size() && std::ranges::max(g) < g.size());
    }
    const auto levels = static_cast<size_t>(request_.levels()[parent->design.points.columns()]);
    parent->sets = sets_.read(in, [&] {
      auto sets = in.get<std::vector<uint64_t>>();
      Reader::require(request_.runs <= 64 && request_.structure.plain());
      for (const uint64_t set : sets) Reader::require((set >> 1 >> (request_.runs - 1)) == 0);
      return std::make_shared<const LevelSets>(levels, std::move(sets));
    });
    Reader::require(!parent->sets || parent->sets->levels() == levels);
    parent->children = read_seen(content, in);
    return parent;
  });
}

void NodeArchive::write(const ClassNode& node, Content content, Writer& out) {
  write(node.parent, content, out);
  const auto kind = [&](PartKind which) { out.put(static_cast<size_t>(which)); };
  if (const auto* part = std::get_if<LevelSets::Part>(&node.part)) {
    kind(PartKind::kListed);
    out.put(part->next, part->end);
  } else if (const auto* branch = std::get_if<Branch>(&node.part)) {
    kind(PartKind::kSearched);
    out.put(bytes_of(*branch, write_branch));
  } else if (const auto* bytes = std::get_if<std::string>(&node.part)) {
    kind(PartKind::kSearched);
    out.put(*bytes);
  } else {
    kind(PartKind::kAll);
  }
}

ClassNode NodeArchive::read_node(Content content, Reader& in) {
  ClassNode node{.parent = read_parent(content, in), .part = {}};
  Reader::require(node.parent != nullptr);
  const auto kind = static_cast<PartKind>(in.below(3));
  if (kind == PartKind::kListed) {
    const auto& sets = node.parent->sets;
    LevelSets::Part part{.next = in.get<std::vector<size_t>>(), .end = in.get<size_t>()};
    Reader::require(sets && part.next.size() == sets->levels() && part.end <= sets->size());
    node.part = std::move(part);
  } else if (kind == PartKind::kSearched) {
    Reader::require(node.parent->children != nullptr);
    node.part = in.get<std::string>();
  }
  return node;
}

void NodeArchive::turn_round() {
  parents_ = {};
  lent_seen_ = seen_.objects().size();
}

void NodeArchive::write_claims(Writer& out) {
  for (size_t i = 0; i < lent_seen_; ++i) {
    const std::shared_ptr<Seen> seen = seen_.objects()[i];
    out.put(seen->claims().size());
    for (const Claim& claim : seen->claims()) {
      write_fraction(claim.canonical, out);
      out.put(claim.order);
      write(claim.next, Content::kWhole, out);
    }
  }
}

void NodeArchive::read_claims(Reader& in, const std::function<void(Seen&, Claim)>& decide) {
  for (size_t i = 0; i < lent_seen_; ++i) {
    for (size_t left = in.count(); left > 0; --left) {
      // The factors of a finished design are in another order than the request's.
      Claim claim{.canonical = read_fraction(in),
                  .order = in.get<BigInt>(),
                  .next = read_parent(Content::kWhole, in)};
      decide(*seen_.objects()[i], std::move(claim));
    }
  }
}

}  // namespace orthofrac
