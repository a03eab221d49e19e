#pragma once

// What differs between the versions of deal.II that surflow supports.

#include <deal.II/base/config.h>
#include <deal.II/lac/affine_constraints.h>

#if DEAL_II_VERSION_GTE(9, 6, 0)
#include <deal.II/lac/orthogonalization.h>
#endif
#if DEAL_II_VERSION_GTE(9, 7, 0)
#include <deal.II/base/enable_observer_pointer.h>
#else
#include <deal.II/base/subscriptor.h>
#endif

namespace surflow {

/// The base class of objects that deal.II keeps pointers to.
#if DEAL_II_VERSION_GTE(9, 7, 0)
using Observable = dealii::EnableObserverPointer;
#else
using Observable = dealii::Subscriptor;
#endif

/// Empties the constraints, with room for those on the relevant unknowns.
inline void reset_constraints(dealii::AffineConstraints<double> &constraints,
                              [[maybe_unused]] const dealii::IndexSet &owned,
                              const dealii::IndexSet &relevant) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(owned, relevant);
#else
  constraints.reinit(relevant);
#endif
}

/// Since 9.6, GMRES by default sees a sharp fall of the residual one iteration late.
template <class GmresSettings>
GmresSettings with_modified_gram_schmidt(GmresSettings settings) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  settings.orthogonalization_strategy =
      dealii::LinearAlgebra::OrthogonalizationStrategy::modified_gram_schmidt;
#endif
  return settings;
}

} // namespace surflow
