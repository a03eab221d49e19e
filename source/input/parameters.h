#pragma once

#include "entry.h"
#include "statements.h"

#include <map>
#include <memory>

namespace dealii {
class ParameterHandler;
}

namespace surflow::input {

/// The entries and their values as text, held by deal.II's ParameterHandler, and where each was
/// set. Entries go by their full names, as declared.
class Parameters {
public:
  explicit Parameters(std::vector<Section> sections);
  Parameters(const Parameters &) = delete;
  Parameters &operator=(const Parameters &) = delete;
  ~Parameters();

  const std::vector<Section> &sections() const { return declared; }
  const Entry &entry(const std::string &name) const { return *entries.at(name); }
  std::string get(const std::string &name) const;
  /// Takes the value as the user typed it. Throws InputError if it is not of the entry's type.
  void set(const std::string &name, const Statement &value);
  /// Takes a valid value as it is, and keeps the origin.
  void store(const std::string &name, const std::string &value);

  /// The message with the entry's place before it. The offset is a byte of the value.
  std::string about(const std::string &name, const std::string &message,
                    std::size_t offset = 0) const;
  /// The entries as a parameter file.
  std::string print(bool with_documentation) const;

  std::map<std::string, Origin> origins;
  /// The parameter file, then those that it includes.
  std::vector<std::filesystem::path> files;
  std::vector<std::string> notes;

private:
  std::vector<Section> declared;
  std::map<std::string, const Entry *> entries;
  std::unique_ptr<dealii::ParameterHandler> handler;
};

} // namespace surflow::input
