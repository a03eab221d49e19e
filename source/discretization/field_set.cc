#include <surflow/discretization/field_set.h>

namespace surflow {

FieldSet::FieldSet(const Discretization &discretization, const std::vector<unsigned> &degrees) {
  unsigned per_cell = 0;
  for (const unsigned degree : degrees) {
    const Space &space = discretization.space(degree);
    fields.push_back({&space, owned_entries, per_cell, std::vector<double>(space.n_ghosts())});
    owned_entries += space.n_owned();
    per_cell += space.nodes_per_cell;
  }
  batch_coefficients.resize(per_cell);
}

void FieldSet::begin_reading(const double *vector) {
  for (Field &field : fields)
    field.space->update_ghosts(vector + field.start, field.ghosts.data());
}

void FieldSet::gather(unsigned batch, const double *vector) {
  for (const Field &field : fields)
    field.space->gather(batch, vector + field.start, field.ghosts.data(),
                        &batch_coefficients[field.cell_start]);
}

void FieldSet::begin_summing(double *vector) {
  std::fill_n(vector, owned_entries, 0.0);
  begin_adding();
}

void FieldSet::begin_adding() {
  for (Field &field : fields)
    std::fill(field.ghosts.begin(), field.ghosts.end(), 0.0);
}

void FieldSet::clear_coefficients() {
  std::fill(batch_coefficients.begin(), batch_coefficients.end(), Pack{});
}

void FieldSet::scatter(unsigned batch, double *vector) {
  for (Field &field : fields)
    field.space->scatter(batch, &batch_coefficients[field.cell_start], vector + field.start,
                         field.ghosts.data());
}

void FieldSet::end_summing(double *vector) {
  for (Field &field : fields)
    field.space->merge_ghosts(field.ghosts.data(), vector + field.start);
}

} // namespace surflow
