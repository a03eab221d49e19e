#pragma once

#include <surflow/discretization/discretization.h>

#include <vector>

namespace surflow {

/// Scalar fields that follow one another in a vector, with a buffer for their ghosts and one for
/// their coefficients on a batch of cells.
class FieldSet {
public:
  FieldSet(const Discretization &discretization, const std::vector<unsigned> &degrees);

  unsigned size() const { return fields.size(); }
  const Space &space(unsigned field) const { return *fields[field].space; }
  /// Where a field starts in the vector, and among the unknowns of a cell.
  std::size_t start(unsigned field) const { return fields[field].start; }
  unsigned cell_start(unsigned field) const { return fields[field].cell_start; }
  std::size_t n_owned() const { return owned_entries; }
  unsigned unknowns_per_cell() const { return batch_coefficients.size(); }
  Pack *coefficients(unsigned field = 0) { return batch_coefficients.data() + cell_start(field); }

  /// To read a vector, call begin_reading (collective), then gather for each batch.
  void begin_reading(const double *vector);
  void gather(unsigned batch, const double *vector);

  /// To sum into a vector, call begin_summing, which zeroes it, then scatter for each batch, then
  /// end_summing (collective).
  void begin_summing(double *vector);
  /// Takes its place if the vector is to keep its entries.
  void begin_adding();
  void clear_coefficients();
  void scatter(unsigned batch, double *vector);
  void end_summing(double *vector);

private:
  struct Field {
    const Space *space;
    std::size_t start;
    unsigned cell_start;
    std::vector<double> ghosts;
  };

  std::vector<Field> fields;
  std::size_t owned_entries = 0;
  std::vector<Pack> batch_coefficients;
};

} // namespace surflow
