#pragma once

#include <surflow/discretization/forms/operator.h>

#include <functional>
#include <memory>

namespace surflow {

/// A linear map between fields, which is a local form plus maps that couple the whole surface.
/// Either part may be absent. Only the local one has entries, for a factor. Products are
/// collective.
struct SystemMatrix {
  /// It adds its product with the second vectors to the first.
  using NonlocalMap = std::function<void(const Output<> &, const Input<> &)>;

  std::shared_ptr<const Operator<>> local = {};
  std::vector<NonlocalMap> nonlocal = {};

  void vmult_add(const Output<> &out, const Input<> &in) const {
    if (local)
      local->vmult_add(out, in);
    for (const NonlocalMap &map : nonlocal)
      map(out, in);
  }

  void vmult(const Output<> &out, const Input<> &in) const {
    for (Vector *field : out)
      *field = 0;
    vmult_add(out, in);
  }
};

} // namespace surflow
