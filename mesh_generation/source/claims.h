#pragma once

#include <surflow/formula/program.h>
#include <surflow/input/settings.h>
#include <surflow/surface_files/surface_mesh.h>

#include <unordered_set>

namespace surflow::meshing {

/// Tells which subsection Boundary an open edge of a mesh belongs to. A Where comes first, then the
/// name of a curve, and last the subsection that takes the rest.
class Claims {
public:
  /// Both must outlive this object.
  Claims(const std::vector<RimSettings> &settings, const SurfaceMesh &mesh);

  /// The subsection for the edge between two vertices, or `none`. Throws InputError if there are
  /// two.
  unsigned of(unsigned a, unsigned b);
  /// Throws InputError if a subsection has claimed nothing.
  void check_use() const;

private:
  enum class Way { cut, formula, name, rest };
  struct Claim {
    Way way;
    Program formula;
    /// By edge_key.
    std::unordered_set<std::uint64_t> edges = {};
    bool is_used = false;
  };

  [[noreturn]] void refuse(unsigned subsection, const std::string &cause) const;

  const std::vector<RimSettings> &settings;
  const SurfaceMesh &mesh;
  std::vector<Claim> claims;
};

} // namespace surflow::meshing
