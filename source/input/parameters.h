#pragma once

#include <surflow/formula/supplied_function.h>

#include "entry.h"
#include "statements.h"

#include <deque>
#include <functional>
#include <map>
#include <memory>

namespace dealii {
class ParameterHandler;
}

namespace surflow::input {

/// Hides from ParameterHandler the characters that it would take for a comment, a continuation, a
/// blank or a list of variants. Parameters gives values back with these characters restored.
std::string escape(const std::string &text);

/// The entries and their values as text, parsed and held by deal.II's ParameterHandler, and where
/// each was set. Entries go by their full names, as declared.
class Parameters {
public:
  explicit Parameters(const std::vector<Section> &sections);
  Parameters(const Parameters &) = delete;
  Parameters &operator=(const Parameters &) = delete;
  ~Parameters();

  /// A section that takes a name is among them once without it, and once for each name so far.
  const std::deque<Section> &sections() const { return declared; }
  /// Declares "Data myosin", unless it is known or is no such section. Refuses an unusable name.
  void declare_named_section(const Statement &typed);
  /// Refuses an unusable name.
  void declare_function(const std::shared_ptr<const SuppliedFunction> &function,
                        const Origin &origin);
  /// The names that such a section has been given.
  std::vector<std::string> names_of(const std::string &section) const;
  const Entry &entry(const std::string &name) const { return *entries.at(name); }
  std::string get(const std::string &name) const;
  /// Takes a valid value as it is, and keeps the origin.
  void store(const std::string &name, const std::string &value);

  /// The declared names for what the user typed.
  std::optional<std::string> find_section(const std::string &typed) const;
  std::optional<std::string> find_entry(const std::string &section, const std::string &typed) const;
  /// A value as the user typed it, in the form that `parse` takes.
  std::string tidy_value(const std::string &name, const Statement &value) const;
  /// The first item of such a value that the entry does not take.
  std::string refused_item(const std::string &name, const Statement &value) const;

  /// Gives one or more lines with each call, and nothing at the end.
  using Lines = std::function<std::optional<std::string>()>;
  /// Lets ParameterHandler parse the lines, and returns whether it accepts them. It asks for more
  /// only when it has accepted those before.
  bool parse(const Lines &lines);

  /// The message with the entry's place before it. The offset is a byte of the value.
  std::string about(const std::string &name, const std::string &message,
                    std::size_t offset = 0) const;
  /// Those whose values differ from their defaults.
  std::map<std::string, std::string> changed_entries() const;
  /// The entries as a parameter file.
  std::string print(bool with_documentation) const;

  std::map<std::string, Origin> origins;
  /// The parameter file, if there is one, then those that it includes.
  std::vector<std::filesystem::path> files;
  std::vector<std::string> notes;
  std::vector<std::shared_ptr<const SuppliedFunction>> functions;

private:
  void declare(const Section &section);

  std::deque<Section> declared;
  std::map<std::string, const Entry *> entries;
  std::unique_ptr<dealii::ParameterHandler> handler;
};

} // namespace surflow::input
