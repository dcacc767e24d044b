#include "classes/results.hpp"

#include <cstring>
#include <map>

#include "symmetry/canonical.hpp"
#include "symmetry/orbits.hpp"

namespace orthofrac {
namespace {

constexpr size_t kBlockBytes = size_t{1} << 18;

/// False if time ran out. The limit is then lifted, for gathering what was found.
bool search_within_limit(const Request& request, const ClassOptions& options, const ClassSink& sink,
                         Run& run) {
  try {
    find_classes(request, options, sink, run);
    return true;
  } catch (const OutOfTime&) {
    run.grant(std::numeric_limits<double>::infinity());
    return false;
  }
}

/// How far apart the points are that differ by one level of a factor, in the finished design.
std::vector<size_t> point_strides(const Request& request) {
  std::vector<size_t> strides(request.columns.size(), 1);
  for (size_t j = 0; j < strides.size(); ++j) {
    for (size_t k = 0; k < strides.size(); ++k) {
      if (request.columns[k] > request.columns[j]) strides[j] *= request.levels()[k];
    }
  }
  return strides;
}

/// The transversals of the problem's group, as permutations of the points.
std::vector<Matrix<Point>> point_transversals(const Request& request, size_t points, Run& run) {
  const Structure& structure = request.structure;
  const Group group = label_alone(structure, run).group();
  const std::vector<size_t> strides = point_strides(request);
  std::vector<Matrix<Point>> transversals;
  for (size_t level = 0; level < group.depth(); ++level) {
    const Matrix<Point>& elements = group.transversal(level).elements;
    run.require_memory(2.0 * static_cast<double>(group.depth() * elements.rows() * points),
                       "the group of the points", "use iter_designs or count_designs");
    Matrix<Point>& moved = transversals.emplace_back(elements.rows(), points);
    for (size_t e = 0; e < elements.rows(); ++e) {
      run.check();
      for (size_t j = 0; j < structure.factors(); ++j) {
        const size_t image = elements[e][j];
        for (size_t p = 0; p < points; ++p) {
          const size_t vertex = structure.first_level(j) + (p / strides[j] % structure.levels()[j]);
          moved[e][p] += (elements[e][vertex] - structure.first_level(image)) * strides[image];
        }
      }
    }
  }
  return transversals;
}

template <class T>
SortedRows all_images(const Matrix<T>& classes, const IntVector& sizes, const Request& request,
                      Run& run) {
  std::vector<size_t> starts(sizes.size() + 1);
  std::inclusive_scan(sizes.begin(), sizes.end(), starts.begin() + 1);
  const size_t count = starts.back();
  const size_t points = classes.columns();
  Matrix<T> designs(count, points);
  if (count > 0) {
    const std::vector<Matrix<Point>> transversals = point_transversals(request, points, run);
    run.for_each(classes.rows(), [&](size_t i, size_t) {
      OrbitUnion<T> orbit(points, transversals, run);
      orbit.reserve(sizes[i]);
      orbit.add(classes[i]);
      const Matrix<T> rows = std::move(orbit).rows();
      if (starts[i] + rows.rows() != starts[i + 1]) {
        throw std::logic_error("an orbit's size differs from the one counted");
      }
      std::ranges::copy(rows.entries(), designs[starts[i]]);
      run.report("listing orbits", i, classes.rows());
    });
  }
  return sorted_rows(std::move(designs), points, run);
}

template <class T>
SortedRows list_designs_as(const Request& request, const ClassOptions& options, Run& run) {
  const std::vector<size_t> strides = point_strides(request);
  std::vector<size_t> column_strides(strides.size());
  size_t points = 1;
  for (size_t j = 0; j < strides.size(); ++j) {
    column_strides[request.columns[j]] = strides[j];
    points *= request.levels()[j];
  }
  Matrix<T> classes(0, points);
  try {
    const BigInt whole = group_order(request.structure, run);
    BigInt count = 0;
    IntVector sizes;
    std::mutex mutex;
    const auto keep = [&](const Fraction& design, const BigInt& order, size_t) {
      const std::scoped_lock lock(mutex);
      const BigInt size = whole / order;
      count += size;
      run.require_memory(8 * count.to_double() * static_cast<double>(points), "the list of designs",
                         "iter_designs gives them in chunks, and count_designs their number");
      sizes.push_back(size.to_int64());
      T* counts = classes.append();
      for (size_t i = 0; i < design.copies.size(); ++i) {
        const size_t point = std::inner_product(column_strides.begin(), column_strides.end(),
                                                design.points[i], size_t{0});
        counts[point] = static_cast<T>(design.copies[i]);
      }
    };
    find_classes(request, options, keep, run);
    return all_images(classes, sizes, request, run);
  } catch (const OutOfTime&) {
    run.grant(std::numeric_limits<double>::infinity());
    SortedRows partial = sorted_rows(std::move(classes), points, run);
    partial.complete = false;
    return partial;
  }
}

}  // namespace

DesignList::DesignList(size_t runs, size_t factors, bool wide, size_t threads)
    : runs_(runs),
      factors_(factors),
      wide_(wide),
      bytes_(runs * factors * (wide ? 2 : 1)),
      blocks_(threads) {}

void DesignList::add(const Fraction& design, size_t worker) {
  auto& blocks = blocks_[worker];
  if (blocks.empty() || blocks.back().size() + bytes_ > blocks.back().capacity()) {
    blocks.emplace_back().reserve(std::max(kBlockBytes, bytes_));
  }
  std::vector<uint8_t>& block = blocks.back();
  block.resize(block.size() + bytes_);
  uint8_t* __restrict out = block.data() + block.size() - bytes_;
  for (size_t i = 0; i < design.copies.size(); ++i) {
    for (int64_t copy = 0; copy < design.copies[i]; ++copy) {
      for (const Point level : design.points.row(i)) {
        if (wide_) *out++ = level >> 8;
        *out++ = level & 255;
      }
    }
  }
}

void DesignList::sort(Run& run) {
  for (const auto& blocks : blocks_) {
    for (const std::vector<uint8_t>& block : blocks) {
      for (size_t at = 0; at < block.size(); at += bytes_) order_.push_back(&block[at]);
    }
  }
  const auto sort_part = [&](size_t begin, size_t end, bool merge, size_t middle) {
    uint32_t comparisons = 0;
    const auto less = [&](const uint8_t* a, const uint8_t* b) {
      if (++comparisons % 65536 == 0) run.check();
      return std::memcmp(a, b, bytes_) < 0;
    };
    const uint8_t** all = order_.data();
    if (merge) {
      std::inplace_merge(all + begin, all + middle, all + end, less);
    } else {
      std::sort(all + begin, all + end, less);
    }
  };
  constexpr size_t kPart = 8192;
  for (size_t width = kPart; width / 2 < size() || width == kPart; width *= 2) {
    run.for_each((size() + width - 1) / width, [&](size_t part, size_t) {
      const size_t end = std::min(size(), (part + 1) * width);
      sort_part(part * width, end, width > kPart, std::min(end, (part * width) + (width / 2)));
    });
  }
}

Classes list_classes(const Request& request, const ClassOptions& options, size_t entry_bytes,
                     Run& run) {
  const size_t factors = request.levels().size();
  const size_t first = options.first_reported > 0 ? options.first_reported : factors;
  const bool wide = std::ranges::max(request.levels()) > 256;
  Classes classes;
  for (size_t k = first; k <= factors; ++k) {
    classes.lists.emplace_back(request.runs, k, wide, run.threads());
  }
  std::atomic<size_t> entries = 0;
  const auto keep = [&](const Fraction& design, const BigInt&, size_t worker) {
    const size_t k = design.points.columns();
    run.require_memory(static_cast<double>((entries += k * request.runs) * entry_bytes),
                       "the list of classes",
                       "a narrower dtype= holds more, and count_designs keeps no list");
    classes.lists[k - first].add(design, worker);
  };
  classes.complete = search_within_limit(request, options, keep, run);
  run.grant(std::numeric_limits<double>::infinity());
  for (DesignList& list : classes.lists) list.sort(run);
  return classes;
}

std::pair<BigInt, bool> count_designs(const Request& request, const ClassOptions& options,
                                      Run& run) {
  const BigInt whole = group_order(request.structure, run);
  std::vector<std::map<BigInt, int64_t>> tallies(run.threads());
  const bool complete = search_within_limit(
      request, options,
      [&](const Fraction&, const BigInt& order, size_t worker) { ++tallies[worker][order]; }, run);
  BigInt count = 0;
  for (const auto& tally : tallies) {
    for (const auto& [order, classes] : tally) count += whole / order * classes;
  }
  return {count, complete};
}

SortedRows list_designs(const Request& request, const ClassOptions& options, Run& run) {
  return request.runs < 256 ? list_designs_as<uint8_t>(request, options, run)
                            : list_designs_as<int64_t>(request, options, run);
}

}  // namespace orthofrac
