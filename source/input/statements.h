#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace surflow::input {

/// Where a piece of input was written.
struct Origin {
  /// Empty for an override.
  std::filesystem::path file;
  std::size_t line = 0;
  /// The offsets in the text at which the following lines begin.
  std::vector<std::size_t> line_starts;
  /// The place of what comes from no file.
  std::string source = "command line";

  /// "FILE:LINE" for the line that holds this byte of the text.
  std::string place(std::size_t offset = 0) const;
  /// The origin of the text from this byte on.
  Origin from(std::size_t offset) const;
};

/// A line with its continuations, without comments.
struct Statement {
  std::string text;
  Origin origin;

  /// The first word, in lower case.
  std::string keyword() const;
  /// What follows the first word.
  Statement argument() const;
  /// What stands before the first '=', and what follows it if there is one.
  std::pair<std::string, std::optional<Statement>> sides() const;
  /// The text from this byte on, without leading blanks.
  Statement from(std::size_t offset) const;
};

/// The statements of a file, in UTF-8. Throws InputError.
std::vector<Statement> join_lines(const std::vector<std::string> &lines,
                                  const std::filesystem::path &file,
                                  std::vector<std::string> &notes);

} // namespace surflow::input
